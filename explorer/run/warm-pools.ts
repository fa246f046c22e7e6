import { availableParallelism } from 'node:os';
import { InputError } from '../../annotations/input-error.js';
import { type CheckRequest, DEFAULT_TIMEOUT_SECONDS } from '../contract/request.js';
import type { Setup } from '../execution/setup.js';
import type { Executors } from './executors.js';
import type { Executor, JobKind, Jobs } from './jobs/job.js';
import { JOBS_PER_WORKER, Pool } from './pool.js';

const ENDED = 'the run was ended';

/** One run's use of a pool. Jobs wait here, so that a run which ends early leaves the next one only a few to wait for. */
class Lease implements Executor {
  readonly parallelism: number;
  private readonly waiting: (() => void)[] = [];
  /** A way to reject each job that has no result yet. */
  private readonly open = new Set<(error: Error) => void>();
  private running = 0;
  private isClosed = false;

  constructor(
    private readonly pool: Pool,
    private readonly giveBack: () => void,
  ) {
    this.parallelism = pool.parallelism;
  }

  run<Kind extends JobKind>(kind: Kind, input: Jobs[Kind]['input']): Promise<Jobs[Kind]['output']> {
    if (this.isClosed) return Promise.reject(new InputError(ENDED));
    return new Promise((resolve, reject) => {
      this.open.add(reject);
      const finish = (): void => {
        this.open.delete(reject);
        this.running--;
        this.startNext();
      };
      this.waiting.push(() => void this.pool.run(kind, input).then(resolve, reject).finally(finish));
      this.startNext();
    });
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    for (const reject of this.open) reject(new InputError(ENDED));
    this.giveBack();
  }

  private startNext(): void {
    if (this.isClosed || this.waiting.length === 0 || this.running >= JOBS_PER_WORKER * this.parallelism) return;
    this.running++;
    this.waiting.shift()?.();
  }
}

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
    return new Lease(pool, () => {
      if (this.idle?.isUsable) void pool.close();
      else this.idle = pool;
    });
  };

  async close(): Promise<void> {
    await this.idle?.close();
  }
}
