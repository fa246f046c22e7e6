import type { Call, CallTable } from './call.js';
import { COPY_CALLS } from './copy-calls.js';
import { DATA_CALLS, READ_CALLS } from './data-calls.js';
import { type LiveFolder, unrecordable } from './live-folder.js';
import { NAME_CALLS } from './name-calls.js';
import { OPEN_CALLS } from './open-calls.js';
import type { Process } from './process.js';
import { fieldOf, numberOf, splitArguments } from './syntax.js';

const CLONE_CALLS = new Set(['clone', 'clone3', 'fork', 'vfork']);
const HANDLERS = new Map<string, CallTable[string]>(
  Object.entries({ ...OPEN_CALLS, ...NAME_CALLS, ...DATA_CALLS, ...READ_CALLS, ...COPY_CALLS }),
);

export const TRACED_CALLS: readonly string[] = ['close', ...CLONE_CALLS, ...HANDLERS.keys()];

const UNFINISHED = ' <unfinished ...>';
const RESUMED = ' resumed>';
/** A thread that calls `execve` takes the id of its process. */
const NEW_ID = / <pid changed to (\d+) \.\.\.>$/;
const SUPERSEDED = /^\+\+\+ superseded by execve in pid (\d+)/;
const CLONE_RETURN = /^(\d+) +(?:<\.\.\. )?(?:clone3?|v?fork)\b.* = (\d+)$/;

/** A call that has begun. */
interface Begun extends Pick<Call, 'name' | 'process' | 'file' | 'began'> {
  /** Its arguments so far. */
  readonly text: string;
  /** The thread that a clone makes, until its id is known. */
  child?: Process;
}

/** Reads the output of `strace -f` as it comes, and does each call to the folder when it returns. */
export class TraceReader {
  calls = 0;
  /** Whether the program itself has been loaded. */
  hasStarted = false;
  private readonly threads = new Map<number, Process>();
  private readonly unfinished = new Map<number, Begun>();
  private partial = '';
  /** The lines from that of a new thread on, while it is not known which of several clones has made it. */
  private held: string[] = [];
  private orphan: number | undefined;

  constructor(
    private readonly folder: LiveFolder,
    private first: Process | undefined,
  ) {}

  push(chunk: string): void {
    let start = 0;
    for (let end = chunk.indexOf('\n'); end >= 0; end = chunk.indexOf('\n', start)) {
      this.take(this.partial + chunk.slice(start, end));
      this.partial = '';
      start = end + 1;
    }
    this.partial += chunk.slice(start);
  }

  end(): void {
    if (this.partial !== '') throw unrecordable("strace's output ends within a line");
    if (this.orphan !== undefined) throw unrecordable(`no traced call made the process ${this.orphan}`);
  }

  private take(line: string): void {
    if (this.orphan === undefined) {
      this.read(line);
      return;
    }
    this.held.push(line);
    const [, parent, child] = (CLONE_RETURN.exec(line) ?? []).map(Number);
    if (child !== this.orphan) return;
    this.adopt(child, this.unfinished.get(parent));
    this.orphan = undefined;
    for (const one of this.held.splice(0)) this.take(one);
  }

  private adopt(id: number, clone: Begun | undefined): void {
    if (!clone?.child) throw unrecordable(`no traced call made the process ${id}`);
    this.threads.set(id, clone.child);
    clone.child = undefined;
  }

  /** A child's lines can come before its parent's return. */
  private threadOf(id: number): Process | undefined {
    if (this.threads.has(id)) return this.threads.get(id);
    if (this.first) this.threads.set(id, this.first);
    else {
      const clones = [...this.unfinished.values()].filter(({ child }) => child);
      if (clones.length <= 1) this.adopt(id, clones[0]);
    }
    this.first = undefined;
    return this.threads.get(id);
  }

  private read(line: string): void {
    const id = Number.parseInt(line, 10);
    const text = line.slice(line.indexOf(' ')).trimStart();
    if (Number.isNaN(id)) throw unrecordable(`strace printed a line that is no call: ${line.slice(0, 80)}`);
    if (text.startsWith('+++') || text.startsWith('---')) {
      this.notice(id, text);
      return;
    }
    const process = this.threadOf(id);
    if (!process) {
      this.orphan = id;
      this.held.push(line);
    } else if (text[0] === '<') {
      const begun = this.unfinished.get(id);
      this.unfinished.delete(id);
      if (begun) this.finish(begun, begun.text + text.slice(text.indexOf(RESUMED) + RESUMED.length));
    } else if (text.endsWith(UNFINISHED))
      this.unfinished.set(id, this.begin(process, text.slice(0, -UNFINISHED.length)));
    else if (text.endsWith('...>')) this.unfinished.set(id, this.begin(process, text.replace(NEW_ID, '')));
    else {
      const begun = this.begin(process, text);
      this.finish(begun, begun.text);
    }
  }

  private notice(id: number, text: string): void {
    if (text[0] === '-') return;
    const former = Number(SUPERSEDED.exec(text)?.[1]);
    const exec = this.unfinished.get(former);
    for (const ended of [id, former]) {
      this.threads.delete(ended);
      this.unfinished.delete(ended);
    }
    if (!exec) return;
    this.threads.set(id, exec.process);
    this.unfinished.set(id, exec);
  }

  private begin(process: Process, line: string): Begun {
    const opening = line.indexOf('(');
    const [name, text] = [line.slice(0, opening), line.slice(opening + 1)];
    const descriptor = numberOf(text);
    const file = process.fileOf(descriptor);
    // Another thread may be given the number before this call returns.
    if (name === 'close') process.descriptors.delete(descriptor);
    const child = CLONE_CALLS.has(name) ? process.child(fieldOf(text, 'flags') || 0) : undefined;
    return { name, process, text, file, began: this.folder.steps.length, child };
  }

  private finish(begun: Begun, text: string): void {
    const { name, process, file, began } = begun;
    const equals = text.lastIndexOf(' = ');
    const resultText = text.slice(equals + ' = '.length);
    const result = numberOf(resultText);
    this.calls++;
    if (equals < 0 || !(result >= 0)) return;
    if (begun.child) this.adopt(result, begun);
    this.hasStarted ||= name === 'execve';
    const handle = HANDLERS.get(name);
    if (!handle) return;
    const args = splitArguments(text.slice(0, text.lastIndexOf(')', equals)));
    handle({ name, process, args, result, resultText, file, began }, this.folder);
  }
}
