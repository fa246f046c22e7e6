import type { LiveFolder } from './live-folder.js';
import type { OpenFile, Process } from './process.js';

/** A system call that has returned with success. */
export interface Call {
  readonly name: string;
  readonly process: Process;
  readonly args: readonly string[];
  readonly result: number;
  /** As strace printed it, with a descriptor's path. */
  readonly resultText: string;
  /** What its first argument was open on when it began, as another thread may close that meanwhile. */
  readonly file: OpenFile | undefined;
  /** How many steps came before it began. */
  readonly began: number;
}

/** What each system call does to the folder and to its process. */
export type CallTable = Readonly<Record<string, (call: Call, folder: LiveFolder) => void>>;
