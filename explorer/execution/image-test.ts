import type { Judgement, Mismatch, Workload } from '../contract/domain.js';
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
  /** Asked once the image has passed all else: whether life after recovery is to be tested too. Default: yes. */
  wantsSequel?(): boolean;
  /** Takes the place of the `write` check. */
  use?(recovered: Recovered, verdict: Verdict): Failure | undefined;
}

function examine(machine: Machine, test: ImageTest): Failure | undefined {
  const { workload, crashes, context, onAtomicState } = test;
  const recovered = recover(machine, workload, crashes);
  if ('check' in recovered) return recovered;
  test.onRecovered?.(recovered);
  const { system, state } = recovered;
  const verdict = machine.target.domain.judge(state, context);
  if (typeof verdict === 'object') return stateFailure(verdict, context.returned);
  test.onAllowed?.(recovered, verdict);
  const askOwner = (): undefined => {
    if (verdict === 'allowed' || !onAtomicState) return;
    const { bytes, trace } = machine.device;
    const owns = (address: number): boolean => system.owns?.(address) ?? false;
    machine.call(recoveryTime(crashes) + 1, () => onAtomicState({ verdict, bytes, recovery: trace, owns }));
  };
  return (
    orFailure('auditing the recovered system', askOwner) ??
    audit(machine, recovered, crashes) ??
    (test.use ? test.use(recovered, verdict) : probe(machine, recovered, workload, crashes)) ??
    (test.use || test.wantsSequel?.() === false ? undefined : remountUsed(machine, system, workload, crashes))
  );
}

/** Mounts, judges, audits and uses the image in memory, and leaves memory as it found it. */
export function testImage(machine: Machine, test: ImageTest): Failure | undefined {
  return machine.undoing(test.crashes, () => examine(machine, test));
}
