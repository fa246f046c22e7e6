import { randomUUID } from 'node:crypto';
import type { Queue, QueueEvents } from 'bullmq';
import type { Redis } from 'ioredis';
import { InputError } from '../../../annotations/input-error.js';
import type { CheckRequest } from '../../contract/request.js';
import type { Setup } from '../../execution/setup.js';
import type { Executor, JobKind, Jobs } from '../jobs/job.js';
import { addressOf, connect, loadQueueLibraries, QUEUE_NAME, type QueueLibraries, withinTime } from './connection.js';
import { ownVersion, type QueuedJob, type QueuedReply, type QueuedRun } from './message.js';

/** How many threads the workers are taken to have in all, unless `--jobs` says. */
const DEFAULT_PARALLELISM = 8;
const WATCH_INTERVAL_MS = 500;
const REDIS_PATIENCE_MS = 5000;
const CLOSING_PATIENCE_MS = 1500;

interface Waiter {
  resolve(output: unknown): void;
  reject(error: Error): void;
}

/** Hands jobs to `afterimage worker` processes through BullMQ. */
class QueueExecutor implements Executor {
  private readonly queue: Queue;
  private readonly events: QueueEvents;
  private readonly waiters = new Map<string, Waiter>();
  private watchdog: NodeJS.Timeout | undefined;
  private fatal: InputError | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    { bullmq }: QueueLibraries,
    private readonly redis: Redis,
    private readonly address: string,
    private readonly queuedRun: QueuedRun,
    readonly parallelism: number,
    startedAtMs: number,
  ) {
    const defaultJobOptions = { removeOnComplete: true, removeOnFail: true };
    this.queue = new bullmq.Queue(QUEUE_NAME, { connection: redis, defaultJobOptions });
    // From a time and not from "now", which is whenever the first read happens to arrive.
    this.events = new bullmq.QueueEvents(QUEUE_NAME, { connection: redis, lastEventId: `${startedAtMs - 1}-0` });
    // The watchdog reports a connection that stays down.
    this.queue.on('error', () => {});
    this.events.on('error', () => {});
    this.events.on('completed', ({ jobId, returnvalue }) => this.settle(jobId, returnvalue as unknown as QueuedReply));
    this.events.on('failed', ({ jobId, failedReason }) =>
      this.settle(jobId, { error: `a queued job failed: ${failedReason}` }),
    );
  }

  private settle(jobId: string, reply: QueuedReply): void {
    const waiter = this.waiters.get(jobId);
    this.waiters.delete(jobId);
    if ('error' in reply) waiter?.reject(new InputError(reply.error));
    else waiter?.resolve(reply.output);
  }

  /** Ends the run if Redis goes away, or if there has been no worker for `timeoutSeconds`. */
  watch(timeoutSeconds: number, aloneForMs = 0): void {
    this.watchdog = setTimeout(async () => {
      try {
        const workers = await withinTime(this.queue.getWorkersCount(), REDIS_PATIENCE_MS);
        const alone = workers > 0 ? 0 : aloneForMs + WATCH_INTERVAL_MS;
        if (alone >= timeoutSeconds * 1000) {
          this.fail(
            `no worker for ${timeoutSeconds} s (--timeout): start one with afterimage worker --queue ${this.address}`,
          );
        } else if (!this.fatal) this.watch(timeoutSeconds, alone);
      } catch (error) {
        this.fail(`lost Redis at ${this.address}: ${(error as Error).message}`);
      }
    }, WATCH_INTERVAL_MS);
  }

  private fail(message: string): void {
    this.fatal ??= new InputError(message);
    for (const waiter of this.waiters.values()) waiter.reject(this.fatal);
  }

  run<Kind extends JobKind>(kind: Kind, input: Jobs[Kind]['input']): Promise<Jobs[Kind]['output']> {
    if (this.fatal) return Promise.reject(this.fatal);
    return new Promise((resolve, reject) => {
      const jobId = randomUUID();
      this.waiters.set(jobId, { resolve: resolve as Waiter['resolve'], reject });
      const job: QueuedJob = { run: this.queuedRun, kind, input };
      this.queue
        .add(kind, job, { jobId })
        .catch((error) => this.fail(`cannot queue a job at ${this.address}: ${error.message}`));
    });
  }

  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  private async shutDown(): Promise<void> {
    this.fail('the run was ended');
    clearTimeout(this.watchdog);
    // Jobs that nobody waits for would keep the workers from the next run.
    const removals = [...this.waiters.keys()].map((jobId) => this.queue.remove(jobId));
    await withinTime(Promise.allSettled(removals), CLOSING_PATIENCE_MS).catch(() => {});
    await withinTime(Promise.allSettled([this.events.close(), this.queue.close()]), CLOSING_PATIENCE_MS).catch(
      () => {},
    );
    this.redis.disconnect();
  }
}

export async function openQueueExecutor(
  url: string,
  request: CheckRequest,
  setup: Setup,
  timeoutSeconds: number,
): Promise<Executor> {
  const libraries = await loadQueueLibraries();
  const redis = await connect(libraries, url);
  const [seconds, microseconds] = (await redis.time()).map(Number);
  const { target, bug, options, strategy, model, dedupe, pairs, recoveryDepth, maxStates, seed } = request;
  const run = {
    version: ownVersion(),
    digest: setup.program.digest,
    request: {
      target,
      bug,
      options,
      strategy,
      model,
      dedupe,
      pairs,
      recoveryDepth,
      maxStates,
      seed,
      timeout: timeoutSeconds,
    },
  };
  const startedAtMs = seconds * 1000 + Math.floor(microseconds / 1000);
  const executor = new QueueExecutor(
    libraries,
    redis,
    addressOf(url),
    run,
    request.jobs ?? DEFAULT_PARALLELISM,
    startedAtMs,
  );
  executor.watch(timeoutSeconds);
  return executor;
}
