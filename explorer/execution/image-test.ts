import { mix } from '../../tracer/hash.js';
import type { Domain, Judgement, Mismatch, Workload } from '../contract/domain.js';
import { recoveryTime } from './clock.js';
import type { Failure } from './failure.js';
import type { Machine } from './machine.js';
import { audit, orFailure, probe, type Recovered, recover, stateFailure } from './recover.js';
import { remountUsed } from './sequel-test.js';
import type { RecoveredImage } from './unprotected-store.js';
import type { Context } from './workload-run.js';

export type Verdict = Exclude<Judgement, Mismatch>;

export interface ImageTest {
  /** The number of crashes that led to the image, which is also the level that its recovery is recorded on. */
  readonly crashes: number;
  readonly workload: Workload;
  readonly context: Context;
  /** Called after the mount and the first look, while the level holds just their events. */
  onRecovered?(recovered: Recovered): void;
  /** Called once the state is known to be allowed. */
  onAllowed?(recovered: Recovered, verdict: Verdict): void;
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

function examine(machine: Machine, test: ImageTest): Failure | undefined {
  const { workload, crashes, context, onAtomicState } = test;
  const recovered = recover(machine, workload, crashes);
  if ('check' in recovered) return recovered;
  test.onRecovered?.(recovered);
  const { system, state } = recovered;
  const verdict = judgeIn(machine.target.domain, state, context);
  if (typeof verdict === 'object') return stateFailure(verdict, context.returned);
  test.onAllowed?.(recovered, verdict);
  // Asking may load what the system has not loaded yet, which the checks that follow then find.
  let asked = 0;
  const askOwner = (): undefined => {
    if (verdict === 'allowed' || !onAtomicState) return;
    const { bytes, trace } = machine.device;
    const owns = (address: number): boolean => {
      asked = mix(asked + 1, address);
      return system.owns?.(address) ?? false;
    };
    machine.call(recoveryTime(crashes) + 1, () => onAtomicState({ verdict, bytes, recovery: trace, owns }));
  };
  const failure = orFailure('auditing the recovered system', askOwner);
  if (failure) return failure;
  if (test.use) return audit(machine, recovered, crashes) ?? test.use(recovered, verdict);
  const writes = test.wantsWrites?.() !== false;
  const remounts = writes && test.wantsSequel?.() !== false;
  const useSystem = (): Failure | undefined =>
    audit(machine, recovered, crashes) ??
    (writes ? probe(machine, recovered, workload, crashes) : undefined) ??
    (remounts ? remountUsed(machine, system, workload, crashes) : undefined);
  if (!writes) return useSystem();
  const inputs = (): string =>
    `write ${machine.crashesInAll(crashes)} ${asked} ${remounts} ${machine.target.domain.outlookOf?.(workload)}`;
  return machine.memo.recall(inputs, useSystem, (result) => result === undefined);
}

/** Mounts, judges, audits and uses the image in memory, and leaves memory as it found it. */
export function testImage(machine: Machine, test: ImageTest): Failure | undefined {
  return machine.undoing(test.crashes, () => examine(machine, test));
}
