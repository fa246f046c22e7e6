import { availableParallelism } from 'node:os';
import { type CheckRequest, DEFAULT_TIMEOUT_SECONDS } from '../contract/request.js';
import type { Setup } from '../execution/setup.js';
import type { Executors } from './executors.js';
import type { Executor } from './jobs/job.js';
import { Pool } from './pool.js';

/** Executors that share one set of worker threads, so that only the first run pays to start and warm them. */
export class WarmPools implements Executors {
  private idle: Pool | undefined;

  constructor(private readonly request: Pick<CheckRequest, 'jobs' | 'timeout'>) {}

  /** Starts the threads that the next run will use, unless they are there. */
  getReady(): Pool {
    const { jobs = availableParallelism(), timeout = DEFAULT_TIMEOUT_SECONDS } = this.request;
    if (!this.idle?.isUsable) this.idle = new Pool(undefined, jobs, timeout);
    return this.idle;
  }

  readonly makeExecutor = (setup: Setup): Executor => {
    const pool = this.getReady();
    this.idle = undefined;
    pool.changeSetup(setup);
    let running = 0;
    let isClosed = false;
    return {
      parallelism: pool.parallelism,
      async run(kind, input) {
        if (isClosed) throw new Error('the run was ended');
        running++;
        try {
          return await pool.run(kind, input);
        } finally {
          running--;
        }
      },
      close: async () => {
        if (isClosed) return;
        isClosed = true;
        // Jobs that nobody waits for any more would hold up the next run, so their threads are given up.
        if (running > 0 || this.idle) await pool.close();
        else this.idle = pool;
      },
    };
  };

  async close(): Promise<void> {
    await this.idle?.close();
  }
}
