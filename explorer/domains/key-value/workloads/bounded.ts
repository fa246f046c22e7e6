import type { Suite } from '../../../contract/domain.js';
import { type KeyValueOperation, MULTI_LINE_VALUE_BYTES, type Traits } from '../operation.js';
import { Script } from '../script.js';

type Step = (script: Script) => unknown;

const KEYS = [10, 20, 30];
/** The stores that the steps start from: empty, and with two of the keys among others. */
const STARTING_KEYS = [[], [25, 10, 30, 15]];

function stepsFor({ methods, transactions }: Traits): Step[] {
  const steps: Step[] = [];
  for (const key of KEYS) {
    steps.push((script) => script.put(key));
    steps.push((script) => script.put(key, MULTI_LINE_VALUE_BYTES));
    if (methods.has('delete')) steps.push((script) => script.delete(key));
  }
  if (transactions) {
    const together = (write: Step): number => steps.push((script) => script.transaction(() => write(script)));
    together((script) => script.put(10).put(20));
    together((script) => script.put(30).put(20, MULTI_LINE_VALUE_BYTES).put(30));
    if (methods.has('delete')) together((script) => script.put(20).delete(10).put(30).delete(20));
  }
  steps.push((script) => script.remount());
  if (methods.has('sync')) steps.push((script) => script.sync());
  if (methods.has('background')) steps.push((script) => script.background());
  return steps;
}

/** Every sequence of `length` steps, from each starting store. */
export function boundedSuite(length: number, traits: Traits): Suite<KeyValueOperation> {
  const steps = stepsFor(traits);
  const sequences = steps.length ** length;
  return {
    count: STARTING_KEYS.length * sequences,
    at(index) {
      const script = new Script(traits.keys);
      for (const key of STARTING_KEYS[Math.floor(index / sequences)]) script.put(key);
      for (let place = length - 1; place >= 0; place--) {
        steps[Math.floor(index / steps.length ** place) % steps.length](script);
      }
      return { name: `bounded:seq${length}#${index + 1}`, ...script.build() };
    },
  };
}
