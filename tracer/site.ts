/**
 * `store` is a write that is known to go to PM, and `raw` one to some buffer, which may turn out to be the device.
 * `call` is any other place that can stand in a call path.
 */
export type SiteKind = 'store' | 'raw' | 'flush' | 'fence' | 'persist' | 'view' | 'call';

/** A place in a program's source. */
export interface Site {
  readonly kind: SiteKind;
  /** `SourceFile.path` of its file. */
  readonly file: string;
  /** From 1. */
  readonly line: number;
  /** From 1. */
  readonly column: number;
  /** The enclosing function, as `name` or `Class.method`. */
  readonly function: string;
  /** Tells it from the other sites of its function, and stays the same when other code moves or changes. */
  readonly anchor: string;
}

/** A write to some buffer is left out: until it runs, nobody knows whether that buffer is the device. */
export function isDeviceSite({ kind }: Site): boolean {
  return kind !== 'raw' && kind !== 'view' && kind !== 'call';
}

export function isInPackage({ file }: Pick<Site, 'file'>): boolean {
  return /(^|\/)node_modules\//.test(file);
}

export interface SourceFile {
  /** Relative to the target's folder, with forward slashes. */
  readonly path: string;
  /** As it was instrumented, so with any patch applied. */
  readonly text: string;
}
