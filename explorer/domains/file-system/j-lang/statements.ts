import type { FileWorkload } from '../operation.js';
import { Script } from '../workloads/script.js';
import { Arguments } from './arguments.js';
import type { Names } from './names.js';
import { cite, type Line, type Word } from './words.js';

export const MAX_OPERATIONS = 100_000;
/** For `chmod name`, which Silhouette's generator can write but its adapter gives no meaning. */
const DEFAULT_CHMOD_MODE = 0o644;

/** A workload that is being read. */
export class Draft extends Script {
  smallDevice = false;
  /** The live snapshots, each as its number among all that the file has taken. */
  readonly liveSnapshots: number[] = [];
  snapshotsTaken = 0;

  finish(name: string): FileWorkload {
    return { name, operations: this.operations, ...(this.smallDevice && { smallDevice: true }) };
  }
}

type Statement = readonly [usage: string, read: (draft: Draft, args: Arguments) => unknown];

function deleteSnapshot(draft: Draft, position: number): void {
  draft.liveSnapshots.splice(position, 1);
  draft.deleteSnapshot(position);
}

const STATEMENTS: readonly Statement[] = [
  [
    'open NAME FLAGS [MODE] [as NAME]',
    (draft, args) => {
      const [path, flags] = [args.path(), args.openFlags()];
      const mode = args.remaining % 2 === 1 ? args.mode() : undefined;
      draft.open(path, flags, mode, args.accept('as') ? args.path() : path);
    },
  ],
  ['opendir NAME [MODE]', (draft, args) => draft.opendir(args.path(), args.remaining ? args.mode() : undefined)],
  ['close NAME', (draft, args) => draft.close(args.path())],
  ['mkdir NAME [MODE]', (draft, args) => draft.mkdir(args.path(), args.remaining ? args.mode() : undefined)],
  ['rmdir NAME', (draft, args) => draft.rmdir(args.path())],
  ['unlink NAME', (draft, args) => draft.unlink(args.path())],
  ['remove NAME', (draft, args) => draft.remove(args.path())],
  ['link NAME NAME', (draft, args) => draft.link(args.path(), args.path())],
  ['symlink NAME NAME', (draft, args) => draft.symlink(args.path(), args.path())],
  ['symlinktext TEXT NAME', (draft, args) => draft.symlink(args.text('the target'), args.path())],
  ['rename NAME NAME', (draft, args) => draft.rename(args.path(), args.path())],
  ['write NAME OFFSET LENGTH', (draft, args) => draft.write(args.path(), ...args.range('write'))],
  ['dwrite NAME OFFSET LENGTH', (draft, args) => draft.dwrite(args.path(), ...args.range('write'))],
  ['mmapwrite NAME OFFSET LENGTH', (draft, args) => draft.mmapwrite(args.path(), ...args.range('write'))],
  [
    'pwrite NAME OFFSET LENGTH [DATA]',
    (draft, args) => draft.pwrite(args.path(), ...args.range('write'), args.remaining ? args.pattern() : undefined),
  ],
  [
    'falloc NAME FLAGS OFFSET LENGTH',
    (draft, args) => draft.falloc(args.path(), args.fallocateMode(), ...args.range('fallocate')),
  ],
  ['truncate NAME SIZE', (draft, args) => draft.truncate(args.path(), args.fileOffset('the size'))],
  ['chmod NAME [MODE]', (draft, args) => draft.chmod(args.path(), args.remaining ? args.mode() : DEFAULT_CHMOD_MODE)],
  [
    'fsetxattr NAME [ATTRIBUTE VALUE]',
    (draft, args) =>
      args.remaining > 1
        ? draft.setxattr(args.path(), args.text('the attribute'), args.text('the value'))
        : draft.setxattr(args.path()),
  ],
  [
    'removexattr NAME [ATTRIBUTE]',
    (draft, args) => draft.removexattr(args.path(), args.remaining ? args.text('the attribute') : undefined),
  ],
  [
    'mknod NAME [MODE DEVICE]',
    (draft, args) => {
      draft.add({ kind: 'mknod', path: args.path() });
      if (args.remaining) return [args.text('the mode'), args.text('the device')];
    },
  ],
  ['fsync NAME', (draft, args) => draft.fsync(args.path())],
  ['fdatasync NAME', (draft, args) => draft.fsync(args.path(), true)],
  ['sync', (draft) => draft.sync()],
  ['background', (draft) => draft.background()],
  ['remount', (draft) => draft.remount()],
  ['unmount', (draft) => draft.add({ kind: 'unmount' })],
  ['mount', (draft) => draft.add({ kind: 'mount' })],
  [
    'createSnapshot [CONTROL-FILE]',
    (draft, args) => {
      if (args.remaining) args.text('the control file');
      draft.liveSnapshots.push(draft.snapshotsTaken++);
      draft.snapshot();
    },
  ],
  [
    'deleteSnapshot [CONTROL-FILE] NUMBER',
    (draft, args) => {
      if (args.remaining > 1) args.text('the control file');
      const number = args.integer('the number', 0, MAX_OPERATIONS);
      const position = draft.liveSnapshots.indexOf(number);
      if (position < 0) args.line.fail(`there is no snapshot ${number} here; they count from 0, in the order taken`);
      deleteSnapshot(draft, position);
    },
  ],
  [
    'deleteLiveSnapshot POSITION',
    (draft, args) => deleteSnapshot(draft, args.integer('the position', 0, MAX_OPERATIONS)),
  ],
  [
    'smalldevice',
    (draft) => {
      draft.smallDevice = true;
    },
  ],
  // Every operation is tested, so the statements that say where to test have nothing to do.
  ['checkpoint NUMBER', (_, args) => args.integer('the number', 0, MAX_OPERATIONS)],
  ['mark', () => {}],
  ['none', () => {}],
];

const BY_KEYWORD = new Map(STATEMENTS.map((statement) => [statement[0].split(' ')[0].toLowerCase(), statement]));

export function isKeyword(text: string): boolean {
  return BY_KEYWORD.has(text.toLowerCase());
}

export function readStatement(draft: Draft, words: readonly Word[], line: Line, names: Names): void {
  const mayFail = words.length > 1 && words[0].text.toLowerCase() === 'try';
  const [keyword, ...rest] = mayFail ? words.slice(1) : words;
  const [usage, read] =
    BY_KEYWORD.get(keyword.text.toLowerCase()) ??
    line.fail(
      `unknown statement ${cite(keyword.text)}; the statements are ${[...BY_KEYWORD.keys()].sort().join(', ')}`,
    );
  const args = new Arguments(rest, usage, line, names);
  if (mayFail) draft.trying(() => read(draft, args));
  else read(draft, args);
  args.finish();
  if (draft.operations.length > MAX_OPERATIONS) line.fail(`a workload is limited to ${MAX_OPERATIONS} operations`);
}
