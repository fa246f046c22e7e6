import { toDescriptor, toInteger } from './arguments.js';
import type { System } from './system.js';

/** `punchHole` for files in memory. */
export function holePuncher(system: System): (descriptor: unknown, offset: unknown, length: unknown) => void {
  return (descriptor, offset, length) => {
    const [start, count] = [toInteger(offset, 'offset', 0), toInteger(length, 'length', 0)];
    system.call = 'punchHole';
    system.isSync = true;
    system.perform('fallocate', (kernel) => kernel.file(toDescriptor(descriptor)).punch(start, count));
  };
}
