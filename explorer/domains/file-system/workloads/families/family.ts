import type { Capabilities } from '../../../../contract/domain.js';
import type { FileSystem } from '../../contract.js';
import type { Script } from '../script.js';

/** Workloads that differ in a few parameters. */
export interface Family {
  readonly name: string;
  /** Methods that the workloads need beyond those that they call. */
  readonly needs?: readonly (keyof FileSystem)[];
  readonly smallDevice?: boolean;
  /** `workload` starts the next workload, and returns the script to fill. */
  generate(workload: (label: string) => Script, capabilities: Capabilities): void;
}

/** Named pieces of a workload, to be combined. */
export type Steps = Readonly<Record<string, (script: Script) => unknown>>;

export const FILE = '/foo';
export const OTHER = '/bar';

/** A name of exactly `length` bytes that no other `number` gives. */
export function nameOfLength(length: number, number = 0): string {
  return String(number).padEnd(length, 'abcdefghijklmnopqrstuvwxyz');
}

/** Every way of taking `length` steps in a row, with a label such as `append+truncate`. */
export function sequencesOf<Step>(steps: Readonly<Record<string, Step>>, length: number): [string, Step[]][] {
  const singles = Object.entries(steps).map(([label, step]): [string, Step[]] => [label, [step]]);
  if (length === 1) return singles;
  return sequencesOf(steps, length - 1).flatMap(([label, head]) =>
    singles.map(([last, step]): [string, Step[]] => [`${label}+${last}`, [...head, ...step]]),
  );
}
