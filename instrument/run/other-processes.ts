import childProcess from 'node:child_process';
import cluster from 'node:cluster';
import workerThreads from 'node:worker_threads';
import type { MediumName } from '../program.js';
import { USE_CHECK_COMMAND } from '../refusals.js';
import { overlay } from './overlay.js';
import type { Refuse } from './read-only-files.js';

const STARTERS: readonly (readonly [module: string, host: object, functions: readonly string[]])[] = [
  ['child_process', childProcess, ['spawn', 'spawnSync', 'exec', 'execSync', 'execFile', 'execFileSync', 'fork']],
  ['worker_threads', workerThreads, ['Worker']],
  ['cluster', cluster, ['fork']],
];

const ENDINGS = {
  pm: ', but its medium is PM: a crash is simulated only on its device',
  files: `; ${USE_CHECK_COMMAND}`,
};
/** A target must not be able to tell which of our threads it runs on. */
const MAIN_THREAD = { threadId: 0, isMainThread: true, parentPort: null, workerData: null };

/** The modules that start processes and threads, which refuse to: what those write can be neither seen nor stopped. */
export function createProcessStarters(refuse: Refuse, medium: MediumName): [name: string, module: object][] {
  return STARTERS.map(([module, host, functions]) => {
    const refusing = (name: string): unknown =>
      function start(program: unknown): never {
        const what = typeof program === 'string' || program instanceof URL ? ` of ${JSON.stringify(program)}` : '';
        return refuse(
          `the target starts a process or a thread (${module}.${name}${what}), which may write to files and would ` +
            `outlive a crash${ENDINGS[medium === 'pm' ? 'pm' : 'files']}`,
        );
      };
    const starters = Object.fromEntries(functions.map((name) => [name, refusing(name)]));
    return [module, overlay(host, { ...starters, ...(host === workerThreads && MAIN_THREAD) })];
  });
}
