import type { Report } from '../../contract/report.js';
import type { Setup } from '../../execution/setup.js';
import type { Executor, JobKind, Jobs } from '../../run/jobs/job.js';
import type { FoundSetup } from './find-setup.js';

export interface TargetAccess {
  findSetup(signal: AbortSignal): Promise<FoundSetup>;
  makeExecutor(setup: Setup): Executor | Promise<Executor>;
}

/** Compiles and runs on worker threads, so that neither the compiler nor a target that hangs holds up the caller. */
export function threadedAccess(report: Report, known?: FoundSetup, timeout?: number): TargetAccess {
  return {
    async findSetup(signal) {
      if (known) return known;
      const { Piscina } = await import('piscina');
      const filename = new URL('./find-setup.js', import.meta.url).href;
      const thread = new Piscina<Report, FoundSetup>({ filename, minThreads: 0, maxThreads: 1 });
      try {
        return await thread.run(report, { signal });
      } finally {
        await thread.destroy();
      }
    },
    async makeExecutor(setup) {
      const { localExecutors } = await import('../../run/on-workers.js');
      return localExecutors({ jobs: 1, timeout }).makeExecutor(setup);
    },
  };
}

/** The target behind a trace, which is looked for when it is first needed. */
export class LiveTarget {
  /** Undefined until `find` has answered. */
  found: FoundSetup | undefined;
  private search: Promise<FoundSetup> | undefined;
  private executor: Promise<Executor> | undefined;
  private readonly closing = new AbortController();

  constructor(private readonly access: TargetAccess) {}

  /** Never rejects. */
  find(): Promise<FoundSetup> {
    this.search ??= this.access
      .findSetup(this.closing.signal)
      .catch((error: Error) => ({ missing: `the target cannot be loaded here: ${error.message}` }))
      .then((found) => {
        this.found = found;
        return found;
      });
    return this.search;
  }

  /** Rejects if the target is missing or the job goes wrong. The job after that gets a fresh worker. */
  async run<Kind extends JobKind>(kind: Kind, input: Jobs[Kind]['input']): Promise<Jobs[Kind]['output']> {
    const found = await this.find();
    if ('missing' in found) throw new Error(`that needs the target: ${found.missing}`);
    this.closing.signal.throwIfAborted();
    this.executor ??= Promise.resolve(this.access.makeExecutor(found.setup));
    const { executor } = this;
    try {
      return await (await executor).run(kind, input);
    } catch (error) {
      if (this.executor === executor) void this.stop();
      throw error;
    }
  }

  /** Ends the job under way, however it is stuck. */
  async stop(): Promise<void> {
    const { executor } = this;
    this.executor = undefined;
    await executor?.then((running) => running.close()).catch(() => {});
  }

  close(): Promise<void> {
    this.closing.abort();
    return this.stop();
  }
}
