import type { Setup } from '../execution/setup.js';
import type { Executor } from './jobs/job.js';

export type ExecutorFactory = (setup: Setup) => Executor | Promise<Executor>;

/** Where the jobs of a check run. */
export interface Executors {
  readonly makeExecutor: ExecutorFactory;
  /** For the short runs that verify fixes, each on a program of its own. Default: `makeExecutor`. */
  readonly makeVerifier?: ExecutorFactory;
}

/** Lends `use` an executor, which is closed when it is done or `signal` aborts. */
export async function usingExecutor<Result>(
  makeExecutor: ExecutorFactory,
  setup: Setup,
  signal: AbortSignal | undefined,
  use: (executor: Executor) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const executor = await makeExecutor(setup);
  const interrupt = (): void => void executor.close();
  signal?.addEventListener('abort', interrupt);
  try {
    signal?.throwIfAborted();
    return await use(executor);
  } finally {
    signal?.removeEventListener('abort', interrupt);
    await executor.close();
  }
}
