/** Every async function has become a use of `Promise` by now. */
const WAITING_NAMES = [
  ...['Promise', 'set(Timeout|Interval|Immediate)', 'queueMicrotask', 'nextTick', 'asyncIterator', 'fromAsync'],
  ...['fetch', 'WebAssembly', 'Blob', 'Response', '(Readable|Writable|Transform|(Dec|C)ompression)Stream'],
  ...['AbortSignal', 'MessageChannel', 'getBuiltinModule', 'stdout', 'stderr'],
  // The members of the modules below that can wait.
  ...['subtle', 'random(Bytes|Fill|Int)', 'pbkdf2', 'scrypt', 'hkdf', 'generate(Key|KeyPair|Prime)', 'checkPrime'],
  ...['promisify', 'callbackify', 'rejects', 'doesNotReject'],
];
const PLAIN_MODULES = ['path', 'os', 'url', 'buffer', 'perf_hooks', 'crypto', 'util', 'assert(/strict)?'];

const SIGNS = [
  new RegExp(`\\b(${WAITING_NAMES.join('|')})\\b`),
  /\.then\b|\bthen[(:]|\b(eval|Function)\(|crypto\w*(\.default)?\.(sign|verify)\b/,
  new RegExp(`\\brequire\\((?!"(afterimage|(node:)?(${PLAIN_MODULES.join('|')}))"\\))`),
];

/** Whether a bundle may use promises or timers. A wrong yes only costs a little time. */
export function mayWait(code: string): boolean {
  return SIGNS.some((sign) => sign.test(code));
}
