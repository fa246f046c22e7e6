import type { KeyValueWorkload, Traits } from '../operation.js';
import { onlyWith, Script } from '../script.js';

/** How well background work keeps up with the writes. */
export interface Pace {
  readonly name: string;
  readonly writesPerTurn: number;
  readonly stepsPerTurn: number;
}

export const PACES: readonly Pace[] = [
  { name: 'eager', writesPerTurn: 1, stepsPerTurn: 3 },
  { name: 'lagging', writesPerTurn: 2, stepsPerTurn: 1 },
  { name: 'bursts', writesPerTurn: 13, stepsPerTurn: 32 },
];

/** Also bounds the states that a prefix guarantee allows, and the stores in flight. */
const WRITES_PER_SYNC = 5;

/** Adds background steps and syncs after the writes, where the store has them. */
export function paced(
  { operations, smallDevice }: Omit<KeyValueWorkload, 'name'>,
  pace: Pace,
  { methods, keys }: Traits,
): Omit<KeyValueWorkload, 'name'> {
  const script = new Script(keys, smallDevice);
  let writes = 0;
  for (const operation of onlyWith(methods, operations)) {
    const { kind } = operation;
    script.add(operation);
    if (kind !== 'put' && kind !== 'delete' && kind !== 'transaction') continue;
    writes++;
    if (methods.has('background') && writes % pace.writesPerTurn === 0) script.background(pace.stepsPerTurn);
    if (methods.has('sync') && writes % WRITES_PER_SYNC === 0) script.sync();
  }
  return script.build();
}
