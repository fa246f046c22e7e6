const ERRNO_NAME = /^E[A-Z0-9]+$/;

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
