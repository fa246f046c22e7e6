import { mix } from '../../tracer/hash.js';
import { recoveryTime } from '../contract/clock.js';
import type { Domain, Judgement, Mismatch, Workload } from '../contract/domain.js';
import { detached, type Failure } from './failure.js';
import type { Machine } from './machine.js';
import { audit, orFailure, probe, type Recovered, recover, stateFailure } from './recover.js';
import { remountUsed } from './sequel-test.js';
import type { RecoveredImage } from './unprotected-store.js';
import { type Keying, type Visit, visitOf } from './visit.js';
import type { Context } from './workload-run.js';

export type Verdict = Exclude<Judgement, Mismatch>;

export interface ImageTest {
  /** The number of crashes that led to the image, which is also the level that its recovery is recorded on. */
  readonly crashes: number;
  readonly workload: Workload;
  readonly context: Context;
  /** Which keys of the recovery the visit is to have. Default: none. */
  readonly keys?: Keying;
  /** Called after the mount and the first look. */
  onRecovered?(visit: Visit): void;
  /** Called once the state is known to be allowed. */
  onAllowed?(visit: Visit, verdict: Verdict): void;
  /** The place of the `unprotected-store` check. */
  onAtomicState?(image: RecoveredImage): void;
  /** These two are asked once the state is known to be allowed: whether it gets the `write` check, and whether life after
   * recovery is tested too. Default: yes. */
  wantsWrites?(): boolean;
  wantsSequel?(): boolean;
  /** Takes the place of the `write` check. */
  use?(recovered: Recovered, verdict: Verdict): Failure | undefined;
}

export function judgeIn(domain: Domain, state: unknown, context: Context): Judgement {
  const verdict = domain.judge(state, context);
  const fits = (states: ReadonlyMap<number, unknown>): boolean =>
    typeof domain.judge(state, { ...context, stateAfter: (index) => states.get(index) }) !== 'object';
  return typeof verdict === 'object' && context.otherWorlds?.some(fits) ? 'allowed' : verdict;
}

function passed(failure: Failure | undefined): boolean {
  return failure === undefined;
}

/** The checks of the image in memory. It is mounted only for those whose results are not known. */
class Examination {
  private hasRecorded = false;
  private mounted: Recovered | Failure | undefined;
  /** The addresses that the system was asked about, which may have made it load what it had not yet. */
  private asked = 0;

  constructor(
    private readonly machine: Machine,
    private readonly test: ImageTest,
  ) {}

  run(): Failure | undefined {
    const { test } = this;
    const visit = this.visit();
    if ('check' in visit) return visit;
    test.onRecovered?.(visit);
    const verdict = judgeIn(this.machine.target.domain, visit.state, test.context);
    if (typeof verdict === 'object') return stateFailure(verdict, test.context.returned);
    test.onAllowed?.(visit, verdict);
    return this.askOwner(verdict) ?? this.useSystem(verdict);
  }

  private withSystem<Result>(use: (recovered: Recovered) => Result): Result | Failure {
    const { machine, test } = this;
    if (!this.mounted) {
      machine.record(test.crashes);
      this.hasRecorded = true;
      this.mounted = recover(machine, test.workload, test.crashes);
    }
    return 'check' in this.mounted ? this.mounted : use(this.mounted);
  }

  undo(): void {
    if (this.hasRecorded) this.machine.rewind(this.machine.timelineOf(this.test.crashes));
  }

  private inputsOf(check: string): string {
    const { machine, test } = this;
    return `${check} ${machine.crashesInAll(test.crashes)} ${this.asked} ${machine.target.domain.outlookOf?.(test.workload)}`;
  }

  private visit(): Visit | Failure {
    const { machine, test } = this;
    const visit = (): Visit | Failure =>
      this.withSystem((recovered) => visitOf(machine, recovered, test.crashes, test.keys));
    // Folders recur far more often than memory does.
    if (!machine.target.medium.traits.writesBack) return visit();
    // The keys of a recovery depend on what a kill has left in flight.
    const inputs = (): string => this.inputsOf(`visit ${test.keys} ${test.keys && machine.device.inheritance?.()}`);
    const lasting = (): Visit | Failure => {
      const result = visit();
      return 'check' in result ? detached(result) : result;
    };
    return machine.memo.recall(inputs, lasting, () => true);
  }

  private askOwner(verdict: Verdict): Failure | undefined {
    const { machine } = this;
    const { crashes, onAtomicState } = this.test;
    if (verdict === 'allowed' || !onAtomicState) return undefined;
    return this.withSystem(({ system }) => {
      const { bytes, trace } = machine.device;
      const owns = (address: number): boolean => {
        this.asked = mix(this.asked + 1, address);
        return system.owns?.(address) ?? false;
      };
      const ask = (): undefined => void onAtomicState({ verdict, bytes, recovery: trace, owns });
      return orFailure('auditing the recovered system', () => machine.call(recoveryTime(crashes) + 1, ask));
    });
  }

  private useSystem(verdict: Verdict): Failure | undefined {
    const { machine, test } = this;
    const { workload, crashes, use } = test;
    if (use) return this.withSystem((recovered) => audit(machine, recovered, crashes) ?? use(recovered, verdict));
    if (test.wantsWrites?.() === false) {
      const check = (): Failure | undefined => this.withSystem((recovered) => audit(machine, recovered, crashes));
      const mayBeKnown = machine.target.medium.traits.writesBack;
      return mayBeKnown ? machine.memo.recall(() => this.inputsOf('audit'), check, passed) : check();
    }
    const remounts = test.wantsSequel?.() !== false;
    const write = (recovered: Recovered): Failure | undefined =>
      audit(machine, recovered, crashes) ??
      probe(machine, recovered, workload, crashes) ??
      (remounts ? remountUsed(machine, recovered.system, workload, crashes) : undefined);
    const inputs = (): string => this.inputsOf(`write ${remounts}`);
    const unlessKnown = (recovered: Recovered): Failure | undefined =>
      machine.asRecovered(recovered.system, () =>
        machine.memo.recall(
          () => `${verdict} ${inputs()}`,
          () => write(recovered),
          passed,
        ),
      );
    return machine.memo.recall(inputs, () => this.withSystem(unlessKnown), passed);
  }
}

/** Mounts, judges, audits and uses the image in memory, and leaves memory as it found it. */
export function testImage(machine: Machine, test: ImageTest): Failure | undefined {
  const examination = new Examination(machine, test);
  try {
    return examination.run();
  } finally {
    examination.undo();
  }
}
