/** What a system call fails with. It is no Error, since a stack would cost more than the call, and Node makes its own. */
export class CallFailure {
  constructor(readonly code: string) {}
}

export function fail(code: string): never {
  throw new CallFailure(code);
}

/** Makes a call on the real disk, which fails as those in memory do. */
export function onHost<Result>(call: () => Result): Result {
  try {
    return call();
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === undefined || syscall === undefined) throw error;
    return fail(code);
  }
}
