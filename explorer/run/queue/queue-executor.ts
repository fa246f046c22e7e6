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
/** A job may end just before a look, with its reply still on the way. */
const LOOKS_UNTIL_LOST = 2;
const MAX_LOSSES = 5;

interface Waiter {
  readonly job: QueuedJob;
  /** One for each time that it was queued, the latest last. A reply to any will do. */
  readonly ids: string[];
  /** How many looks in a row have not found it in Redis. */
  missed: number;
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
    if (!waiter) return;
    for (const id of waiter.ids) this.waiters.delete(id);
    if ('error' in reply) waiter.reject(new InputError(reply.error));
    else waiter.resolve(reply.output);
  }

  /** Under a new id each time, as a worker may still hold the job under its old one. */
  private enqueue(waiter: Waiter): void {
    const jobId = randomUUID();
    waiter.ids.push(jobId);
    waiter.missed = 0;
    this.waiters.set(jobId, waiter);
    this.queue
      .add(waiter.job.kind, waiter.job, { jobId })
      .catch((error) => this.fail(`cannot queue a job at ${this.address}: ${error.message}`));
  }

  /** Redis loses jobs and replies when it restarts without its data, is flushed, or evicts keys. */
  private async requeueLost(): Promise<void> {
    const latest = [...this.waiters].filter(([id, { ids }]) => id === ids.at(-1));
    const found = await Promise.all(latest.map(([id]) => this.redis.exists(this.queue.toKey(id))));
    for (const [index, [id, waiter]] of latest.entries()) {
      waiter.missed = found[index] ? 0 : waiter.missed + 1;
      if (waiter.missed < LOOKS_UNTIL_LOST || !this.waiters.has(id) || this.fatal) continue;
      if (waiter.ids.length < MAX_LOSSES) this.enqueue(waiter);
      else
        this.fail(
          `Redis at ${this.address} lost the same job ${MAX_LOSSES} times: is it restarting, or short of memory?`,
        );
    }
  }

  /** Queues lost jobs again. Ends the run if Redis goes away, or if there has been no worker for `timeoutSeconds`. */
  watch(timeoutSeconds: number, aloneForMs = 0): void {
    this.watchdog = setTimeout(async () => {
      try {
        await withinTime(this.requeueLost(), REDIS_PATIENCE_MS);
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
      const job: QueuedJob = { run: this.queuedRun, kind, input };
      this.enqueue({ job, ids: [], missed: 0, resolve: resolve as Waiter['resolve'], reject });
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
