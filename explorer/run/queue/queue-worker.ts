import { once } from 'node:events';
import { availableParallelism, hostname } from 'node:os';
import { InputError } from '../../../annotations/input-error.js';
import { Pool } from '../pool.js';
import { prepare } from '../prepare.js';
import { connect, loadQueueLibraries, QUEUE_NAME, withinTime } from './connection.js';
import { ownVersion, type QueuedJob, type QueuedReply, type QueuedRun } from './message.js';

/** A job whose worker has been silent this long goes to another. Jobs run on threads, so a live worker never is. */
const LOCK_MS = 4000;
const STALL_CHECK_MS = 1000;
const MAX_STALLS = 5;
const CLOSING_PATIENCE_MS = 5000;

export interface WorkerRequest {
  readonly queue: string;
  /** Where this machine has the target. Default: under the name that the check was given. */
  readonly target?: string;
  readonly jobs?: number;
  readonly signal: AbortSignal;
  log(message: string): void;
}

interface OpenRun {
  readonly pool: Promise<Pool>;
  jobsUnderWay: number;
}

/** A pool of threads for each run that is being served. */
class Runs {
  private readonly open = new Map<string, OpenRun>();

  constructor(
    private readonly request: WorkerRequest,
    private readonly threads: number,
  ) {}

  private async openPool({ version, digest, request }: QueuedRun): Promise<Pool> {
    if (version !== ownVersion()) throw new InputError(`it is Afterimage ${ownVersion()}, but the check is ${version}`);
    const target = this.request.target ?? request.target;
    const setup = await prepare({ ...request, target });
    if (setup.program.digest !== digest) throw new InputError(`its source of ${target} is not the same as the check's`);
    this.request.log(`working on ${target}`);
    return new Pool(setup, this.threads, request.timeout ?? Number.POSITIVE_INFINITY);
  }

  async serve({ run, kind, input }: QueuedJob): Promise<QueuedReply> {
    const key = JSON.stringify(run);
    let open = this.open.get(key);
    if (!open) {
      void this.closeWhere((other) => other.jobsUnderWay === 0);
      open = { pool: this.openPool(run), jobsUnderWay: 0 };
      this.open.set(key, open);
    }
    open.jobsUnderWay++;
    try {
      return { output: await (await open.pool).run(kind, input) };
    } catch (error) {
      // The source may be mended before the next check, and a pool whose target hung is of no more use.
      void this.closeWhere((other) => other === open);
      const message = `the worker on ${hostname()} stopped: ${(error as Error).message}`;
      this.request.log(message);
      return { error: message };
    } finally {
      open.jobsUnderWay--;
    }
  }

  async closeWhere(matches: (run: OpenRun) => boolean): Promise<void> {
    const closing = [...this.open].filter(([, run]) => matches(run));
    for (const [key] of closing) this.open.delete(key);
    await Promise.allSettled(closing.map(async ([, run]) => (await run.pool).close()));
  }
}

/** Serves the checks that use a queue, until `signal` aborts. */
export async function serveQueue(request: WorkerRequest): Promise<void> {
  const libraries = await loadQueueLibraries();
  const redis = await connect(libraries, request.queue);
  const threads = request.jobs ?? availableParallelism();
  const runs = new Runs(request, threads);
  const worker = new libraries.bullmq.Worker<QueuedJob, QueuedReply>(QUEUE_NAME, (job) => runs.serve(job.data), {
    connection: redis,
    concurrency: 2 * threads,
    lockDuration: LOCK_MS,
    stalledInterval: STALL_CHECK_MS,
    maxStalledCount: MAX_STALLS,
  });
  let lastComplaint = '';
  worker.on('error', ({ message }) => {
    if (message !== lastComplaint) request.log(message);
    lastComplaint = message;
  });
  await worker.waitUntilReady();
  request.log(`ready, with ${threads} ${threads === 1 ? 'thread' : 'threads'}`);
  if (!request.signal.aborted) await once(request.signal, 'abort');
  // Jobs that do not finish in time are left to stall, so that another worker gets them.
  await withinTime(worker.close(), CLOSING_PATIENCE_MS).catch(() => {});
  redis.disconnect();
  await runs.closeWhere(() => true);
}
