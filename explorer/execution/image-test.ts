import type { Mismatch, Workload } from '../contract/domain.js';
import type { MountedSystem } from '../contract/target.js';
import { recoveryTime } from './clock.js';
import type { Failure } from './failure.js';
import { TargetFault } from './guard.js';
import type { Machine } from './machine.js';
import type { RecoveredImage } from './unprotected-store.js';
import type { Context } from './workload-run.js';

export interface Recovered {
  readonly system: MountedSystem;
  readonly state: unknown;
}

export interface ImageTest {
  /** The number of crashes that led to the image, which is also the level that its recovery is recorded on. */
  readonly crashes: number;
  readonly workload: Workload;
  readonly context: Context;
  /** Called after the mount and the first look, while the level holds just their events. */
  onRecovered?(recovered: Recovered): void;
  /** The place of the `unprotected-store` check. */
  onAtomicState?(image: RecoveredImage): void;
}

export function faultFailure(fault: TargetFault, subject: string): Failure {
  return {
    check: 'recovery',
    aspect: `${fault.kind} ${fault.message.replace(/0x[\da-f]+|\d+|"[^"]*"|\/\S*/gi, '').slice(0, 80)}`,
    message: `${subject} ${fault.description}`,
    frames: fault.frames,
    isRunaway: fault.kind === 'fuel' || fault.kind === 'overflow',
  };
}

export function stateFailure(mismatch: Mismatch, returned: boolean): Failure {
  return { check: returned ? 'durability' : 'stat', ...mismatch };
}

/** Mounts the image in memory and looks at it, on the current level. */
export function recover(machine: Machine, workload: Workload, crashes: number): Recovered | Failure {
  const now = recoveryTime(crashes);
  let subject = 'mounting the crash image';
  try {
    const system = machine.mount(now);
    subject = 'reading the recovered system';
    const state = machine.call(now, () => machine.target.domain.observe(system, workload));
    machine.markReturn();
    return { system, state };
  } catch (error) {
    if (error instanceof TargetFault) return faultFailure(error, subject);
    throw error;
  }
}

function examine(machine: Machine, test: ImageTest): Failure | undefined {
  const { domain } = machine.target;
  const recovered = recover(machine, test.workload, test.crashes);
  if ('check' in recovered) return recovered;
  test.onRecovered?.(recovered);
  const { system, state } = recovered;
  const verdict = domain.judge(state, test.context);
  if (typeof verdict === 'object') return stateFailure(verdict, test.context.returned);
  const now = recoveryTime(test.crashes) + 1;
  let subject = 'auditing the recovered system';
  try {
    if (verdict !== 'allowed' && test.onAtomicState) {
      const { bytes, trace } = machine.device;
      const owns = (address: number): boolean => system.owns?.(address) ?? true;
      machine.call(now, () => test.onAtomicState?.({ verdict, bytes, recovery: trace, owns }));
    }
    if (system.audit) machine.call(now, () => system.audit?.());
    subject = 'using the recovered system';
    const mismatch = machine.call(now, () => domain.probe(system, state, test.workload));
    return mismatch && { check: 'write', ...mismatch };
  } catch (error) {
    if (error instanceof TargetFault) return faultFailure(error, subject);
    throw error;
  }
}

/** Puts the image in memory through every check, and leaves memory as it found it. */
export function testImage(machine: Machine, test: ImageTest): Failure | undefined {
  machine.record(test.crashes);
  try {
    return examine(machine, test);
  } finally {
    machine.rewind(machine.timelineOf(test.crashes));
  }
}
