import type { CheckName, Frame } from '../contract/report.js';

/** How a crash image failed. */
export interface Failure {
  readonly check: CheckName;
  /** The kind of damage, free of names and numbers. */
  readonly aspect: string;
  readonly message: string;
  readonly expected?: string;
  readonly found?: string;
  /** Where the target threw or logged an error, innermost first. */
  frames?(): readonly Frame[];
  /** The call never ended by itself, so each further test like it is slow. */
  readonly isRunaway?: boolean;
  /** The state is a sound one that lacks operations which had returned. Set only where that is kept apart from damage. */
  readonly isUndone?: boolean;
  /** The mount itself gave up, as it should on a device that holds no system. */
  readonly isRefusal?: boolean;
}

function always<Value>(value: Value): () => Value {
  return () => value;
}

/** For one that is to be kept: until its frames are read, it holds on to the exception, and so to the whole system. */
export function detached(failure: Failure): Failure {
  return failure.frames ? { ...failure, frames: always(failure.frames()) } : failure;
}

/** `stat` and `durability` both say that the state is wrong, so one cause does not give a finding for each. */
export function familyOf(check: CheckName): string {
  return check === 'durability' ? 'stat' : check;
}
