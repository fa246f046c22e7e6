import os from 'node:os';
import { VIRTUAL_TEMPORARY_DIRECTORY } from '../../../tracer/files/kernel/attachment.js';
import { overlay } from '../overlay.js';
import { toMode } from './arguments.js';
import type { System } from './system.js';

/** The members of `process` that tell one run of a program on files from the next. */
export function processMembers(system: System, exit: (call: string) => never): object {
  return {
    get pid() {
      return system.pid;
    },
    ppid: 1,
    /** Whatever other id the target has is that of a process which has crashed. */
    kill(pid: unknown, signal?: string | number): boolean {
      if (Number(pid) === system.pid) return signal === 0 || exit('process.kill() on itself');
      if (Number(pid) === 1 && signal === 0) return true;
      throw Object.assign(new Error('kill ESRCH'), {
        errno: -os.constants.errno.ESRCH,
        code: 'ESRCH',
        syscall: 'kill',
      });
    },
    umask(mask?: unknown): number {
      const { kernel } = system;
      const former = kernel.umask;
      if (mask !== undefined) kernel.umask = toMode(mask) & 0o777;
      return former;
    },
    chdir: () => system.refuseCall('process.chdir'),
    dlopen: (_module: unknown, file: string) => system.refuseAddon(file),
  };
}

export function createOs(): typeof os {
  return overlay(os, { tmpdir: () => VIRTUAL_TEMPORARY_DIRECTORY });
}
