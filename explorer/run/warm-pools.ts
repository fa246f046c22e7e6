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

  /** Starts the threads that the next run will use. */
  private prepared(setup: Setup): Pool {
    const { jobs = availableParallelism(), timeout = DEFAULT_TIMEOUT_SECONDS } = this.request;
    const pool = this.idle?.isUsable ? this.idle : new Pool(setup, jobs, timeout);
    this.idle = undefined;
    return pool;
  }

  readonly makeExecutor = (setup: Setup): Executor => {
    const pool = this.prepared(setup);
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
        // Jobs that nobody waits for any more would hold up the next run, so their threads are replaced.
        if (running > 0) await pool.close();
        const next = running > 0 || !pool.isUsable ? this.prepared(setup) : pool;
        await this.close();
        this.idle = next;
      },
    };
  };

  readonly makeVerifier: Executors['makeExecutor'] = this.makeExecutor;

  async close(): Promise<void> {
    await this.idle?.close();
  }
}
