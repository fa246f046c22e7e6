import { getSystemErrorMap } from 'node:util';

const SYSTEM_ERRORS = new Map([...getSystemErrorMap()].map(([errno, [code, text]]) => [code, { errno, text }]));

/** As Node reports a failed system call. */
export function systemError(code: string, syscall: string, path?: string, dest?: string): Error {
  const { errno, text } = SYSTEM_ERRORS.get(code) ?? { errno: -1, text: 'unknown error' };
  const where = `${path === undefined ? '' : ` '${path}'`}${dest === undefined ? '' : ` -> '${dest}'`}`;
  const error: NodeJS.ErrnoException & { dest?: string } = new Error(`${code}: ${text}, ${syscall}${where}`);
  Object.assign(error, { errno, code, syscall });
  if (path !== undefined) error.path = path;
  if (dest !== undefined) error.dest = dest;
  return error;
}

/** As Node reports what its own `rm` and `cp` will not do. */
export function refusalError(
  code: string,
  title: string,
  cause: string,
  syscall: string,
  path: string,
  why: string,
): Error {
  const errno = -(SYSTEM_ERRORS.get(cause)?.errno ?? 0);
  const error = new Error(`${title}: ${syscall} returned ${cause} (${why}) ${path}`);
  const info = { code: cause, message: why, path, syscall, errno };
  return Object.assign(error, { name: 'SystemError', code, info, errno, syscall, path });
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function wrongType(name: string, expected: string, value: unknown): Error {
  const received = value === undefined || value === null ? value : `type ${typeof value}`;
  const error = new TypeError(`The "${name}" argument must be ${expected}. Received ${received}`);
  return Object.assign(error, { code: 'ERR_INVALID_ARG_TYPE' });
}

export function wrongValue(name: string, reason: string, value: unknown): Error {
  const error = new TypeError(`The argument '${name}' ${reason}. Received '${String(value)}'`);
  return Object.assign(error, { code: 'ERR_INVALID_ARG_VALUE' });
}

export function outOfRange(name: string, range: string, value: unknown): Error {
  const error = new RangeError(`The value of "${name}" is out of range. It must be ${range}. Received ${value}`);
  return Object.assign(error, { code: 'ERR_OUT_OF_RANGE' });
}
