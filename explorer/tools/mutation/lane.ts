import { InputError, isInputError } from '../../../annotations/input-error.js';
import type { Setup } from '../../execution/setup.js';
import type { ExecutorFactory } from '../../run/executors.js';
import type { Executor, JobKind, Jobs, Trial, TrialResult } from '../../run/jobs/job.js';

export type OnTrial = (trial: Trial, result: TrialResult) => void;

/** Runs a check's jobs on another executor, under a changed setup. Throws an InputError where a check would. */
export function withChanges(executor: Executor, changes: Trial['changes'], onTrial?: OnTrial): Executor {
  return {
    parallelism: executor.parallelism,
    async run<Kind extends JobKind>(kind: Kind, input: Jobs[Kind]['input']): Promise<Jobs[Kind]['output']> {
      const trial = { kind, input, changes } as Trial;
      const result = await executor.run('trial', trial);
      if (result.refusal !== undefined) throw new InputError(result.refusal);
      onTrial?.(trial, result);
      return result.output as Jobs[Kind]['output'];
    },
    close: async () => {},
  };
}

/** A worker for one mutant at a time. It is replaced when a mutant hangs it or ends it. */
export class Lane implements Executor {
  readonly parallelism = 1;
  private executor: Promise<Executor> | undefined;
  private closed = false;

  constructor(
    private readonly makeExecutor: ExecutorFactory,
    private readonly setup: Setup,
  ) {}

  async run<Kind extends JobKind>(kind: Kind, input: Jobs[Kind]['input']): Promise<Jobs[Kind]['output']> {
    if (this.closed) throw new Error('the run was ended');
    this.executor ??= Promise.resolve(this.makeExecutor(this.setup));
    const { executor } = this;
    try {
      return await (await executor).run(kind, input);
    } catch (error) {
      // An InputError is taken for the mutant's doing, which being interrupted is not.
      if (this.closed) throw new Error('the run was ended', { cause: error });
      if (isInputError(error) && this.executor === executor) await this.dismiss();
      throw error;
    }
  }

  private async dismiss(): Promise<void> {
    const { executor } = this;
    this.executor = undefined;
    await (await executor)?.close();
  }

  close(): Promise<void> {
    this.closed = true;
    return this.dismiss();
  }
}
