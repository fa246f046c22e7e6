export const NO_FIELD = -1;

/** The values are stored in trace files. */
export const EventKind = {
  Store: 0,
  NonTemporalStore: 1,
  /** clwb or clflushopt. */
  Flush: 2,
  Clflush: 3,
  Fence: 4,
  /** The fence that a locked instruction implies. Its store, if any, is the next event. */
  Lock: 5,
  /** An operation has returned. */
  Return: 6,
} as const;
export type EventKind = (typeof EventKind)[keyof typeof EventKind];

/** The names that the viewer has for them. */
export const INSTRUCTIONS = ['store', 'ntstore', 'clwb', 'clflush', 'sfence', 'lock', 'return'] as const;

export function isStore(kind: number): boolean {
  return kind <= EventKind.NonTemporalStore;
}

export function isOrderingPoint(kind: number): boolean {
  return kind >= EventKind.Clflush && kind <= EventKind.Lock;
}
