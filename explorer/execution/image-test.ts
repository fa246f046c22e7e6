import { mix } from '../../tracer/hash.js';
import type { Fingerprint } from '../../tracer/model.js';
import { recoveryTime } from '../contract/clock.js';
import type { Domain, Judgement, Mismatch, Workload } from '../contract/domain.js';
import { detached, type Failure } from './failure.js';
import { ImageMount } from './image-mount.js';
import type { Machine } from './machine.js';
import type { ReadMemo } from './read-memo.js';
import { audit, lookAt, orFailure, probe, type Recovered, stateFailure } from './recover.js';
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

interface Seen {
  readonly state: unknown;
  readonly id: number;
}

let looks = 0;

/** The checks of the image in memory. It is mounted, and looked at, only for those whose results are not known. */
class Examination {
  readonly mount: ImageMount;
  private recovered: Recovered | Failure | undefined;
  /** The addresses that the system was asked about, which may have made it load what it had not yet. */
  private asked = 0;

  constructor(
    private readonly machine: Machine,
    private readonly test: ImageTest,
  ) {
    this.mount = new ImageMount(machine, test.crashes);
  }

  run(): Failure | undefined {
    const { test, machine } = this;
    const visit = this.visit();
    if ('check' in visit) return visit;
    test.onRecovered?.(visit);
    const verdict = judgeIn(machine.target.domain, visit.state, test.context);
    if (typeof verdict === 'object') return stateFailure(verdict, test.context.returned);
    test.onAllowed?.(visit, verdict);
    return this.askOwner(verdict) ?? machine.memo.about(visit.recoveredAs, () => this.useSystem(verdict));
  }

  private withSystem<Result>(use: (recovered: Recovered) => Result): Result | Failure {
    const mounted = this.mount.system;
    this.recovered ??=
      'check' in mounted ? mounted : lookAt(this.machine, mounted, this.test.workload, this.test.crashes);
    return 'check' in this.recovered ? this.recovered : use(this.recovered);
  }

  /** The log of reads that the result is looked up by starts with the mount. */
  private get byReads(): ReadMemo {
    void this.mount.system;
    return this.machine.byReads;
  }

  private inputsOf(check: string): string {
    const { machine, test } = this;
    return `${check} ${machine.crashesInAll(test.crashes)} ${this.asked} ${machine.target.domain.outlookOf?.(test.workload)}`;
  }

  /** A look that stores something is a part of the recovery's trace, so it cannot be left out. */
  private look(recoveredAs: Fingerprint | undefined): Seen | Failure {
    const { memo, device } = this.machine;
    const look = (): Seen | Failure => this.withSystem(({ state }) => ({ state, id: ++looks }));
    if (!recoveredAs) return look();
    const { count } = device.trace;
    const inputs = (): string => this.inputsOf('state');
    const isKept = (result: object): boolean => !('check' in result) && device.trace.count === count;
    const unlessReadBefore = (): Seen | Failure => this.byReads.recallState(inputs, look, isKept);
    return memo.about(recoveredAs, () => memo.recallState(inputs, unlessReadBefore, isKept));
  }

  private mountAndLook(): Visit | Failure {
    const { machine, test } = this;
    const effect = this.mount.run(test.onAtomicState !== undefined || test.use !== undefined);
    if ('check' in effect) return effect;
    const { features, recoveredAs } = effect;
    const seen = this.look(recoveredAs);
    if ('check' in seen) return seen;
    machine.markReturn();
    const sight = { state: seen.state, stateNumber: seen.id, features, recoveredAs };
    return visitOf(machine, sight, test.crashes, test.keys);
  }

  private visit(): Visit | Failure {
    const { machine, test } = this;
    // The keys of a recovery depend on what a kill has left in flight.
    const inputs = (): string => this.inputsOf(`visit ${test.keys} ${test.keys && machine.device.inheritance?.()}`);
    const lasting = (): Visit | Failure => {
      const result = this.mountAndLook();
      return 'check' in result ? detached(result) : result;
    };
    return machine.memo.recallState(inputs, lasting, () => true);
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
    const writes = test.wantsWrites?.() !== false;
    const remounts = writes && test.wantsSequel?.() !== false;
    const check = (recovered: Recovered): Failure | undefined =>
      audit(machine, recovered, crashes) ??
      (writes ? probe(machine, recovered, workload, crashes) : undefined) ??
      (remounts ? remountUsed(machine, recovered.system, workload, crashes) : undefined);
    const inputs = (): string => this.inputsOf(writes ? `write ${remounts}` : 'audit');
    const unlessReadBefore = (): Failure | undefined =>
      this.byReads.recall(inputs, () => this.withSystem(check), passed);
    return machine.memo.recall(inputs, unlessReadBefore, passed);
  }
}

/** Mounts, judges, audits and uses the image in memory, and leaves memory as it found it. */
export function testImage(machine: Machine, test: ImageTest): Failure | undefined {
  const examination = new Examination(machine, test);
  try {
    return examination.run();
  } finally {
    examination.mount.undo();
  }
}
