const ERRNO_NAME = /^E[A-Z0-9]+$/;

const HINTS: Readonly<Record<string, string>> = {
  ENOSPC: '; unless the device is too small for this workload, space has leaked or cannot be reached',
  ENAMETOOLONG: "; for a name beyond the design's limit, throw EOPNOTSUPP",
  EFBIG: "; for a size beyond the design's limit, throw EOPNOTSUPP",
};

/** The name of the errno that `error` carries. Anything else is no result of a call, and is thrown on. */
export function errnoOf(error: unknown): string {
  const code = (error as { code?: unknown } | null | undefined)?.code;
  if (typeof code !== 'string' || !ERRNO_NAME.test(code)) throw error;
  return code;
}

/** Linux has two names for this errno, and Node uses the second. */
export function meansUnsupported(errno: string): boolean {
  return errno === 'EOPNOTSUPP' || errno === 'ENOTSUP';
}

/** Ends a message about a call that should have succeeded, if the cause may be no bug. */
export function hintFor(errno: string): string {
  return HINTS[errno] ?? '';
}

let isCaught = false;

/** For a call whose errno the caller catches. Filling a device ends in many an ENOSPC, whose stack nobody reads. */
export function catchingErrno<Result>(call: () => Result): Result {
  isCaught = true;
  try {
    return call();
  } finally {
    isCaught = false;
  }
}

/** A failed call: `throw new Errno('ENOENT')`. */
export class Errno extends Error {
  readonly code: string;

  constructor(code: string, detail?: string) {
    const { stackTraceLimit } = Error;
    const isQuiet = isCaught && code === 'ENOSPC';
    if (isQuiet) Error.stackTraceLimit = 0;
    super(detail === undefined ? code : `${code}: ${detail}`);
    if (isQuiet) Error.stackTraceLimit = stackTraceLimit;
    this.code = code;
  }
}
