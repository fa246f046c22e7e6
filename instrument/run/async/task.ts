export const NO_SITE = -1;

/** What the engine knows of a promise, beside what the target can see. */
export interface PromiseRecord {
  state: 'pending' | 'fulfilled' | 'rejected';
  value: unknown;
  isHandled: boolean;
  /** The call path that made it. */
  readonly path: number;
  /** For an async function's promise, the site of its latest `await`. */
  awaitSite: number;
  /** It is held up by the first of these that is pending. */
  waitsOn: PromiseRecord[];
}

/** What a callback inherits from the code that scheduled it. */
export interface Context {
  readonly path: number;
  /** The promise whose executor or async function is running. */
  readonly owner: PromiseRecord | undefined;
  /** The value of each AsyncLocalStorage. */
  readonly stores: ReadonlyMap<object, unknown> | undefined;
}

export interface Task extends Context {
  readonly run: () => void;
  /** For a promise's reaction, that promise. */
  readonly source?: PromiseRecord;
}

/** A timer, an immediate or the completion of a call to Node. */
export interface Macrotask extends Task {
  isCancelled: boolean;
}

export interface Timer extends Macrotask {
  dueMs: number;
}
