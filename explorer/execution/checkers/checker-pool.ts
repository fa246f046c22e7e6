import { availableParallelism } from 'node:os';
import { InputError } from '../../../annotations/input-error.js';
import type { Log } from '../../../tracer/log.js';
import { type CheckLogRequest, DEFAULT_TIMEOUT_SECONDS } from '../../contract/request.js';
import { type LogState, MAX_REMEMBERED } from '../../plans/log-states.js';
import type { Failure } from '../failure.js';
import type { CheckerChoice } from './checker-choice.js';
import { CommandRunner } from './command-runner.js';
import { ModuleRunner } from './module-runner.js';
import { type LiveStates, Observer } from './observer.js';
import type { Ending, Runner, RunState, Verdict } from './runner.js';

const NO_KEY = -1;

/** A state that has been asked for. */
export class QueuedState {
  isDone = false;
  verdict: Verdict;
  wake: (() => void) | undefined;

  constructor(
    readonly key: number,
    readonly state: RunState,
  ) {}
}

/** Runs the checker on several images at once, and on no state twice. One caller waits for it at a time. */
export class CheckerPool {
  private readonly parallelism: number;
  private readonly runners: Runner[] = [];
  private readonly idle: Runner[] = [];
  private readonly queue: QueuedState[] = [];
  private readonly known = new Map<number, QueuedState | Verdict>();
  private awaited: QueuedState | undefined;
  private fatal: unknown;
  private observer: Observer | undefined;

  constructor(
    private readonly checker: CheckerChoice,
    private readonly log: Log,
    private readonly request: Pick<CheckLogRequest, 'jobs' | 'timeout' | 'cwd'>,
  ) {
    this.parallelism = request.jobs ?? availableParallelism();
    // A second Ctrl-C and a fatal error end the process at once.
    process.once('exit', this.close);
  }

  /** Queues a state. Work starts when a verdict is waited for. */
  submit(state: LogState): QueuedState {
    const key = (state.hash + state.markerCount * 0x9e3779b1) % 2 ** 53;
    const known = this.known.get(key);
    if (known instanceof QueuedState) return known;
    const trial = new QueuedState(key, state);
    if (this.known.has(key)) return Object.assign(trial, { isDone: true, verdict: known });
    if (this.known.size >= MAX_REMEMBERED) this.known.clear();
    this.known.set(key, trial);
    this.queue.push(trial);
    return trial;
  }

  async verdictOf(trial: QueuedState): Promise<Verdict> {
    if (!trial.isDone && !this.fatal) {
      this.awaited = trial;
      await new Promise<void>((resolve) => {
        trial.wake = resolve;
        this.dispatch();
      });
    }
    if (this.fatal) throw this.fatal;
    return trial.verdict;
  }

  test(state: LogState): Promise<Verdict> {
    return this.verdictOf(this.submit(state));
  }

  /** Makes the command an observer. It must come before any test. */
  async observe(states: LiveStates): Promise<Observer> {
    this.observer = new Observer(states, (some) => this.endingsOf(some));
    await this.observer.learn();
    return this.observer;
  }

  /** A state's failure with all that a finding quotes. */
  async detailed(state: LogState, failure: Failure): Promise<Failure> {
    return this.observer?.detailed(state, failure) ?? failure;
  }

  private async endingsOf(states: readonly LogState[]): Promise<Ending[]> {
    const endings: Ending[] = [];
    const trials = states.map((state, index) => {
      const onEnding = (ending: Ending): void => {
        endings[index] = ending;
      };
      return new QueuedState(NO_KEY, { ...state, onEnding });
    });
    this.queue.unshift(...trials);
    for (const trial of trials) await this.verdictOf(trial);
    return endings;
  }

  private createRunner(): Runner {
    const { checker, log } = this;
    const { timeout = DEFAULT_TIMEOUT_SECONDS, cwd = process.cwd() } = this.request;
    const runner =
      checker.kind === 'module'
        ? new ModuleRunner(checker, log, timeout)
        : new CommandRunner(checker, log, timeout, cwd, this.observer);
    this.runners.push(runner);
    return runner;
  }

  private dispatch(): void {
    const { queue, idle } = this;
    while (!this.fatal && queue.length > 0 && (idle.length > 0 || this.runners.length < this.parallelism)) {
      // The state that is waited for goes first, and alone, since those before it in the queue may all hang.
      const urgent = this.awaited ? queue.indexOf(this.awaited) : -1;
      const share = Math.ceil(queue.length / this.parallelism);
      const take = ({ batchSize }: Runner): QueuedState[] =>
        urgent > 0 ? queue.splice(urgent, 1) : queue.splice(0, Math.min(batchSize, share));
      void this.runBatch(take);
    }
  }

  private async runBatch(take: (runner: Runner) => QueuedState[]): Promise<void> {
    try {
      const runner = this.idle.pop() ?? this.createRunner();
      const trials = take(runner);
      const verdicts = await runner.run(trials.map(({ state }) => state));
      for (const [index, verdict] of verdicts.entries()) {
        const trial = Object.assign(trials[index], { isDone: true, verdict });
        this.known.set(trial.key, verdict);
        trial.wake?.();
      }
      this.queue.unshift(...trials.slice(verdicts.length));
      this.idle.push(runner);
      this.dispatch();
    } catch (error) {
      this.fatal ??= error;
      this.awaited?.wake?.();
    }
  }

  /** Ends the checkers and removes their images. Whoever waits for a verdict gets an error. */
  readonly close = (): void => {
    this.fatal ??= new InputError('the run was interrupted');
    process.off('exit', this.close);
    for (const runner of this.runners.splice(0)) runner.close();
    this.awaited?.wake?.();
  };
}
