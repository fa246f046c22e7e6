import { Worker } from 'node:worker_threads';
import { InputError } from '../../../annotations/input-error.js';
import type { ImageChanges, Log } from '../../../tracer/log.js';
import type { LogState } from '../../plans/log-states.js';
import type { Failure } from '../failure.js';
import { cannotStart, type ModuleChecker } from './checker-choice.js';
import type { Batch, ModuleReply, ModuleWorkerData } from './module-messages.js';
import { checkerFailure, type Runner, timeoutFailure, type Verdict, watch } from './runner.js';

const WORKER_HEAP_MIB = 1024;
/** Loading has at least this long, as a time limit that suits one image may not cover the start of a thread. */
const LOAD_SECONDS = 10;
const MAX_BATCH_BYTES = 2 ** 24;

/** One life of the thread that runs a checker's module. */
class CheckerThread {
  readonly addChanges: ImageChanges;
  /** Why it is ending. */
  death: Failure | undefined;
  private readonly ended = new Int32Array(new SharedArrayBuffer(4));
  private endedAtTimeout: number | undefined;
  private readonly worker: Worker;
  private wake: (() => void) | undefined;

  constructor(file: string, log: Log) {
    if (!log.inMemory) throw new Error('A module can check only an image that is one run of bytes.');
    this.addChanges = log.inMemory.imageChanges();
    const workerData: ModuleWorkerData = {
      file,
      pool: log.inMemory.pool,
      pieceBytes: log.model.pieceBytes,
      markers: log.markers.map(({ text }) => text),
      ended: this.ended,
    };
    this.worker = new Worker(new URL('./module-worker.js', import.meta.url), {
      workerData,
      stdout: true,
      resourceLimits: { maxOldGenerationSizeMb: WORKER_HEAP_MIB },
    });
    // Standard output is the report's.
    this.worker.stdout.on('data', (text) => process.stderr.write(text));
    this.worker.on('error', (error) => {
      this.death ??= checkerFailure('dies', 'crashes', String(error));
    });
    this.worker.once('exit', (code) => {
      this.death ??= checkerFailure('dies', `calls process.exit(${code})`);
      this.wake?.();
    });
  }

  /** A call that ends after its time is up does not count, or the next one would get the blame. */
  get callsEnded(): number {
    return this.endedAtTimeout ?? Atomics.load(this.ended, 0);
  }

  /** Sends a batch, if any, and gives the replies up to the thread's being ready or dead. */
  async exchange(seconds: number, batch?: Batch): Promise<ModuleReply[]> {
    const { worker } = this;
    const replies: ModuleReply[] = [];
    const onTimeout = (): void => {
      this.endedAtTimeout = this.callsEnded;
      this.death ??= timeoutFailure(seconds);
      this.end();
    };
    const timer = watch(seconds, onTimeout, () => this.callsEnded);
    await new Promise<void>((resolve) => {
      worker.on('message', (reply: ModuleReply) => {
        replies.push(reply);
        if (reply.kind !== 'failure') resolve();
      });
      this.wake = resolve;
      if (batch) worker.postMessage(batch);
    });
    worker.removeAllListeners('message');
    clearInterval(timer);
    return replies;
  }

  end(): void {
    void this.worker.terminate();
  }
}

/** Calls a JavaScript checker in a thread of this process. */
export class ModuleRunner implements Runner {
  readonly batchSize = 256;
  private thread: CheckerThread | undefined;

  constructor(
    private readonly checker: ModuleChecker,
    private readonly log: Log,
    private readonly timeoutSeconds: number,
  ) {}

  private async startThread(): Promise<CheckerThread> {
    const thread = new CheckerThread(this.checker.file, this.log);
    this.thread = thread;
    const [reply] = await thread.exchange(Math.max(this.timeoutSeconds, LOAD_SECONDS));
    if (reply?.kind === 'unusable') throw cannotStart(this.checker, reply.reason);
    if (!thread.death) return thread;
    const { message, found } = thread.death;
    throw cannotStart(this.checker, `while it is loaded as a module, it ${message}${found ? `: ${found}` : ''}`);
  }

  /** Of as many of the states as are worth holding at once. */
  private batchOf(states: readonly LogState[], addChanges: ImageChanges): Batch {
    const offsets: number[] = [];
    const ends: number[] = [];
    const cells: number[] = [];
    for (const state of states) {
      if (4 * cells.length > MAX_BATCH_BYTES) break;
      addChanges(state, offsets, cells);
      ends.push(offsets.length);
    }
    const markerCounts = states.map(({ markerCount }) => markerCount);
    return { markerCounts, ends, offsets, bytes: new Uint8Array(new Int32Array(cells).buffer) };
  }

  async run(states: readonly LogState[]): Promise<Verdict[]> {
    const thread = this.thread && !this.thread.death ? this.thread : await this.startThread();
    const endedBefore = thread.callsEnded;
    const batch = this.batchOf(states, thread.addChanges);
    const replies = await thread.exchange(this.timeoutSeconds, batch);
    const verdicts = new Array<Verdict>(thread.callsEnded - endedBefore).fill(undefined);
    for (const reply of replies) {
      if (reply.kind === 'failure' && reply.index < verdicts.length) verdicts[reply.index] = reply.failure;
      else if (reply.kind === 'unusable') {
        throw new InputError(`the checker ${this.checker.text} cannot be used: ${reply.reason}`);
      }
    }
    if (thread.death && verdicts.length < batch.ends.length) verdicts.push(thread.death);
    return verdicts;
  }

  close(): void {
    this.thread?.end();
  }
}
