import fs from 'node:fs';
import type { Writable } from 'node:stream';
import { callbackReads, promisedReads } from './async/file-reads.js';
import type { Functions, Later } from './async/sync-twins.js';
import type { Native } from './native-writers.js';
import { overlay } from './overlay.js';

export type Refuse = (reason: string) => never;

const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_APPEND } = fs.constants;
const CHANGES =
  /^([fl]?(chmod|chown|utimes|truncate)|(append|write|copy)File|writev?|cp|(sym|un)?link|mkdir|mkdtemp(Disposable)?|rename|rm(dir)?|(create)?WriteStream|FileWriteStream|Utf8Stream)(Sync)?$/;
/** These change the file that their second argument names. */
const CHANGES_SECOND = /^(copyFile|cp|link|symlink)(Sync)?$/;
const HANDLE_CHANGES = 'write writev writeFile appendFile truncate chmod chown utimes createWriteStream'.split(' ');
const TAKES_FLAGS = /^(open|readFile|(create|File)?ReadStream)(Sync)?$/;
const PRINTS = /^(writev?|(append|write)File)(Sync)?$/;
const OUTPUTS = new Set<unknown>([1, 2, '/dev/stdout', '/dev/stderr']);

function opensForWriting(options: unknown, isOpen: boolean): boolean {
  const given = options as { flag?: unknown; flags?: unknown } | null | undefined;
  const flags = isOpen ? options : (given?.flag ?? given?.flags);
  if (typeof flags === 'number') return (flags & (O_WRONLY | O_RDWR | O_CREAT | O_TRUNC | O_APPEND)) !== 0;
  return typeof flags === 'string' && /[wa+]/.test(flags);
}

function writesToFiles(call: string, file: unknown): string {
  const what = typeof file === 'number' ? `descriptor ${file}` : JSON.stringify(String(file));
  return `the target writes to files (${call} on ${what}), but its medium is PM: a crash is simulated only on its device`;
}

/** Sends what a call would write to descriptor 1 or 2 to `output`, and answers as that call does. */
function print(output: Writable, name: string, args: unknown[]): unknown {
  const [, data, offset, length] = args;
  let bytes = Buffer.concat(
    [data].flat().map((part) => {
      if (!ArrayBuffer.isView(part)) return Buffer.from(String(part));
      return Buffer.from(part.buffer, part.byteOffset, part.byteLength);
    }),
  );
  if (ArrayBuffer.isView(data) && typeof offset === 'number') {
    bytes = bytes.subarray(offset, typeof length === 'number' ? offset + length : undefined);
  }
  const written = name.includes('File') ? undefined : bytes.length;
  const callback = args.at(-1);
  output.write(bytes, typeof callback === 'function' ? () => callback(null, written, data) : undefined);
  return written;
}

/** `node:fs` for a target whose medium is not files: it reads the real disk, and refuses to change it. */
export function createReadOnlyFiles(refuse: Refuse, output: Writable, later: Later): typeof fs {
  const guarded = (owner: string, name: string, original: Native): Native => {
    function guard(this: unknown, ...args: unknown[]): unknown {
      if (CHANGES.test(name) || opensForWriting(args[1], name.startsWith('open'))) {
        const isStream = name.endsWith('Stream');
        const descriptor = isStream ? (args[1] as { fd?: unknown } | undefined)?.fd : undefined;
        const file = descriptor ?? args[CHANGES_SECOND.test(name) ? 1 : 0];
        if (OUTPUTS.has(file) && isStream) return output;
        if (!OUTPUTS.has(file) || !PRINTS.test(name)) refuse(writesToFiles(`${owner}.${name}`, file));
        const written = print(output, name, args);
        return owner === 'fs' ? written : later.Promise.resolve();
      }
      return new.target ? Reflect.construct(original, args, new.target) : original.apply(this, args);
    }
    // Packages extend the stream classes.
    return Object.assign(guard, { prototype: original.prototype });
  };
  const readOnly = <Module extends object>(owner: string, module: Module, members: object): Module => {
    const guards = Object.entries({ ...module, ...members })
      .filter(([name, value]) => typeof value === 'function' && (CHANGES.test(name) || TAKES_FLAGS.test(name)))
      .map(([name, original]) => [name, guarded(owner, name, original as Native)]);
    return overlay(module, { ...members, ...Object.fromEntries(guards) });
  };
  const changesOf = (file: unknown): Functions =>
    Object.fromEntries(HANDLE_CHANGES.map((name) => [name, () => refuse(writesToFiles(`FileHandle.${name}`, file))]));
  const promises = readOnly('fs.promises', fs.promises, promisedReads(later, changesOf));
  return readOnly('fs', fs, { ...callbackReads(later), promises });
}
