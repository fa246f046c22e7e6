/** Every async function has become a use of `Promise` by now. */
const WAITING_NAMES =
  /\b(Promise|set(Timeout|Interval|Immediate)|queueMicrotask|nextTick|asyncIterator|fromAsync|subtle|fetch|WebAssembly|Blob|Response|\w+Stream|AbortSignal|MessageChannel|getBuiltinModule|stdout|stderr)\b|\.then\b|\bthen[(:]|\b(eval|Function)\(/;
const OTHER_MODULE = /\brequire\((?!"(afterimage|(node:)?(path|os|url|buffer|perf_hooks))"\))/;

/** Whether a bundle may use promises or timers. A wrong yes only costs a little time. */
export function mayWait(code: string): boolean {
  return WAITING_NAMES.test(code) || OTHER_MODULE.test(code);
}
