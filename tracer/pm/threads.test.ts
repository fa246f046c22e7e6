// Litmus tests for two threads. A program is a list of steps, each a thread's number and what it does to x or y.
import { expect, test } from 'vitest';
import { CallPaths } from '../call-paths.js';
import { NEVER } from '../model.js';
import { PmMedium } from './medium.js';

const ADDRESSES = { x: 0, y: 64, z: 8 };

/** The variables whose last store a crash at the end can still lose. */
function inFlight(program) {
  const medium = new PmMedium('x86', {}, () => {});
  const pm = medium.createDevice(256, new CallPaths(1));
  const stores = new Map();
  for (const [thread, action, name] of program.split('; ').map((step) => step.split(' '))) {
    const address = ADDRESSES[name];
    pm.trace.switchTo(Number(thread));
    if (action.endsWith('store')) stores.set(name, pm.trace.count);
    if (action === 'store') pm.writeU64(address, pm.trace.count + 1);
    else if (action === 'ntstore') pm.fillNonTemporal(address, 8, 1);
    else if (action === 'lock') pm.fetchAdd(128, 1);
    else pm[action](address, 8);
  }
  const model = medium.modelOf(pm.trace, pm).analyse();
  return [...stores].flatMap(([name, store]) => (model.persistTimeOf(store) === NEVER ? name : [])).join('');
}

test.each([
  ["another thread's fence leaves a flush pending", '0 store x; 0 flush x; 1 fence', 'x'],
  ['so does its locked update', '0 store x; 0 flush x; 1 lock', 'x'],
  ['and it leaves a non-temporal store pending', '0 ntstore x; 1 fence', 'x'],
  ["a thread's own fence completes it, whatever came between", '0 store x; 0 flush x; 1 fence; 0 fence', ''],
  ['each fence completes its own', '0 store x; 0 flush x; 1 store y; 1 flush y; 1 fence', 'x'],
  ["a thread can persist another's store", '0 store x; 1 flush x; 1 fence', ''],
  ['even one that the other has flushed', '0 store x; 0 flush x; 1 flush x; 1 fence', ''],
  ["but not with the other's fence", '0 store x; 1 flush x; 0 fence', 'x'],
  ['a flush takes all that came before it on its line', '0 store x; 0 flush x; 1 store z; 1 persist z', ''],
  ['and nothing that came after it', '0 store x; 0 flush x; 1 store z; 0 fence', 'z'],
  ['clflush needs no fence of either', '0 store x; 1 clflush x', ''],
])('%s', (_, program, expected) => {
  expect(inFlight(program)).toBe(expected);
});
