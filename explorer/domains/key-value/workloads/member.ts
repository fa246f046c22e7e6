import type { Key } from '../keys.js';
import type { Traits } from '../operation.js';
import type { Script } from '../script.js';

export interface Member {
  readonly name: string;
  readonly smallDevice?: boolean;
  write(script: Script): void;
}

export type Family = (traits: Traits) => Member[];

export const MAX_FILLING_PUTS = 4000;

export function putAll(script: Script, keys: readonly Key[], length?: number): void {
  for (const key of keys) script.put(key, length);
}
