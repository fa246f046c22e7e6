import { serialize } from 'node:v8';
import { Piscina } from 'piscina';
import { InputError } from '../../annotations/input-error.js';
import { HEARTBEAT_BYTES, Heartbeat } from '../execution/heartbeat.js';
import type { Setup } from '../execution/setup.js';
import type { Executor, JobKind, Jobs } from './jobs/job.js';
import type { SharedSetup, WorkerData, WorkerJob, WorkerReply } from './worker.js';

/** Watched from outside, as typed arrays are not on the heap and a large allocation at its limit aborts the process. */
const CALL_MEMORY_MIB = 1024;
const WORKER_HEAP_MIB = 3072;
const WATCH_INTERVAL_MS = 100;
/** A worker then has its next job at hand, and never waits for the main thread to be scheduled. */
export const JOBS_PER_WORKER = 2;

/** Worker threads, which also keep a target that hangs, exhausts its heap or ends its thread away from the caller. */
export class Pool implements Executor {
  private readonly piscina: Piscina<WorkerJob, WorkerReply>;
  private readonly heartbeats: Heartbeat[];
  private readonly watchdog: NodeJS.Timeout;
  private fatal: InputError | undefined;
  private setupText = '';
  private shared: SharedSetup | undefined;

  /** Without a setup the threads start at once, and jobs may come after `changeSetup`. */
  constructor(
    setup: Setup | undefined,
    readonly parallelism: number,
    timeoutSeconds: number,
  ) {
    // Twice as many as threads, for those that replace one that died.
    const heartbeats = new SharedArrayBuffer(2 * parallelism * HEARTBEAT_BYTES);
    const workerData: WorkerData = { heartbeats, started: new Int32Array(new SharedArrayBuffer(4)) };
    this.heartbeats = Array.from(
      { length: 2 * parallelism },
      (_, slot) => new Heartbeat(heartbeats, slot * HEARTBEAT_BYTES),
    );
    this.piscina = new Piscina({
      filename: new URL('./worker.js', import.meta.url).href,
      workerData,
      minThreads: parallelism,
      maxThreads: parallelism,
      concurrentTasksPerWorker: JOBS_PER_WORKER,
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: WORKER_HEAP_MIB, maxYoungGenerationSizeMb: 48 },
    });
    this.piscina.on('error', (error) => this.fail(this.explain(error)));
    this.watchdog = this.watch(timeoutSeconds);
    if (setup) this.changeSetup(setup);
  }

  get isUsable(): boolean {
    return this.fatal === undefined;
  }

  /** In shared memory, so that it costs nothing to send with every job. */
  changeSetup(setup: Setup): void {
    const text = JSON.stringify({ ...setup, program: setup.program.digest });
    if (text === this.setupText) return;
    const serialised = serialize(setup);
    const bytes = new Uint8Array(new SharedArrayBuffer(serialised.length));
    bytes.set(serialised);
    this.setupText = text;
    this.shared = { number: (this.shared?.number ?? 0) + 1, bytes };
  }

  private watch(timeoutSeconds: number): NodeJS.Timeout {
    const calls = this.heartbeats.map(() => ({ call: undefined as number | undefined, ticks: 0, startBytes: 0 }));
    return setInterval(() => {
      const bytes = process.memoryUsage.rss();
      for (const [slot, heartbeat] of this.heartbeats.entries()) {
        const call = heartbeat.currentCall;
        // Ticks and not the clock, so that a suspended process does not look hung.
        if (call !== undefined && call === calls[slot].call) calls[slot].ticks++;
        else calls[slot] = { call, ticks: 0, startBytes: bytes };
        const where = heartbeat.workload === '' ? 'while loading or formatting' : `in ${heartbeat.workload}`;
        if (bytes - calls[slot].startBytes > CALL_MEMORY_MIB * 2 ** 20) {
          this.fail(
            new InputError(`the target ran out of memory ${where}: one call is limited to ${CALL_MEMORY_MIB} MiB`),
          );
        } else if (calls[slot].ticks * WATCH_INTERVAL_MS >= timeoutSeconds * 1000) {
          const cause = `one call took more than ${timeoutSeconds} s (--timeout) without burning fuel`;
          this.fail(new InputError(`the target hung ${where}: ${cause}`));
        }
      }
    }, WATCH_INTERVAL_MS).unref();
  }

  private fail(error: InputError): void {
    this.fatal ??= error;
    void this.close();
  }

  private explain(error: Error): InputError {
    const busy = this.heartbeats.filter(
      (heartbeat) => heartbeat.currentCall !== undefined && heartbeat.workload !== '',
    );
    const where = busy.length > 0 ? ` in ${busy.map((heartbeat) => heartbeat.workload).join(' or ')}` : '';
    if ((error as NodeJS.ErrnoException).code === 'ERR_WORKER_OUT_OF_MEMORY') {
      return new InputError(
        `the target ran out of memory${where}: a worker's heap is limited to ${WORKER_HEAP_MIB} MiB`,
      );
    }
    return new InputError(`a worker running the target ended${where}: ${error.message}`, { cause: error });
  }

  async run<Kind extends JobKind>(kind: Kind, input: Jobs[Kind]['input']): Promise<Jobs[Kind]['output']> {
    if (this.fatal) throw this.fatal;
    if (!this.shared) throw new Error('the pool has no setup');
    let reply: WorkerReply;
    try {
      reply = await this.piscina.run({ kind, input, setup: this.shared });
    } catch (error) {
      throw this.fatal ?? this.explain(error as Error);
    }
    if ('inputError' in reply) throw new InputError(reply.inputError);
    return reply.output as Jobs[Kind]['output'];
  }

  async close(): Promise<void> {
    this.fatal ??= new InputError('the run was ended');
    clearInterval(this.watchdog);
    await this.piscina.destroy();
  }
}
