import { recoveryTime } from '../contract/clock.js';
import type { Mismatch, Workload } from '../contract/domain.js';
import type { MountedSystem } from '../contract/target.js';
import { BranchWatch } from './branch-watch.js';
import type { Failure } from './failure.js';
import { TargetFault } from './guard.js';
import type { Machine } from './machine.js';

export interface Mounted {
  readonly system: MountedSystem;
  /** The branches that the mount took, as `BranchWatch` gives them. */
  readonly features: readonly number[];
}

export interface Recovered extends Mounted {
  readonly state: unknown;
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

export function stateFailure({ isUndone, ...mismatch }: Mismatch, returned: boolean): Failure {
  return { check: (isUndone ?? returned) ? 'durability' : 'stat', ...mismatch };
}

/** What `action` gives, or the failure if the target goes wrong in it. */
export function orFailure<Result>(subject: string, action: () => Result): Result | Failure {
  try {
    return action();
  } catch (error) {
    if (error instanceof TargetFault) return faultFailure(error, subject);
    throw error;
  }
}

/** Mounts the image in memory, on the current level. */
export function mountImage(machine: Machine, crashes: number): Mounted | Failure {
  const watch = new BranchWatch(machine.runtime.hits);
  const mounted = orFailure('mounting the crash image', () => ({
    system: machine.mount(recoveryTime(crashes)),
    features: watch.features(),
  }));
  return 'check' in mounted ? { ...mounted, isRefusal: !mounted.isRunaway } : mounted;
}

export function lookAt(machine: Machine, mounted: Mounted, workload: Workload, crashes: number): Recovered | Failure {
  const { system, features } = mounted;
  return orFailure('reading the recovered system', () => {
    const state = machine.call(recoveryTime(crashes), () => machine.target.domain.observe(system, workload));
    return { system, state, features };
  });
}

/** Mounts the image in memory and looks at it, on the current level. */
export function recover(machine: Machine, workload: Workload, crashes: number): Recovered | Failure {
  const mounted = mountImage(machine, crashes);
  const recovered = 'check' in mounted ? mounted : lookAt(machine, mounted, workload, crashes);
  if (!('check' in recovered)) machine.markReturn();
  return recovered;
}

export function audit(machine: Machine, { system }: Recovered, crashes: number): Failure | undefined {
  if (!system.audit) return undefined;
  return orFailure(
    'auditing the recovered system',
    () => void machine.call(recoveryTime(crashes) + 1, () => system.audit?.()),
  );
}

/** The `write` check. It leaves the system in no known state. */
export function probe(
  machine: Machine,
  { system, state }: Recovered,
  workload: Workload,
  crashes: number,
): Failure | undefined {
  machine.device.mute?.();
  return orFailure('using the recovered system', (): Failure | undefined => {
    const mismatch = machine.call(recoveryTime(crashes) + 1, () =>
      machine.target.domain.probe(system, state, workload),
    );
    return mismatch && { check: 'write', ...mismatch };
  });
}
