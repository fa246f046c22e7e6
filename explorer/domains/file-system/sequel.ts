import type { Capabilities, Interruption } from '../../contract/domain.js';
import { type FileOperation, isOffered, OPEN_FLAGS, PAGE_BYTES } from './operation.js';
import { MAX_SEED } from './payload.js';
import { childPath, type FileSystemState, parentPath, type Tree } from './state.js';
import { Script } from './workloads/script.js';

/** Into a second page, so that the write both overwrites and allocates. */
const WRITE_BYTES = PAGE_BYTES + 100;
const OVERWRITTEN_BYTES = 10;
const ALLOCATED_BYTES = 3;
const SKIPPED_BYTES = 16;
/** The interrupted call may be one that must fail, for its very name. */
const ORDINARY_PATH = /^(\/[\w-]{1,64}){1,8}$/;

export function pathsOf(operation: FileOperation | undefined): string[] {
  if (!operation) return [];
  if ('from' in operation) return [operation.to, operation.from];
  return 'path' in operation ? [operation.path] : 'slot' in operation ? [operation.slot] : [];
}

function unusedName(tree: Tree, path: string): string {
  return tree.some((entry) => entry.path === path) ? unusedName(tree, `${path}_`) : path;
}

function writeToEnd(script: Script, path: string, size: number): void {
  script.open(path, OPEN_FLAGS.O_RDWR);
  script.pwrite(path, Math.max(0, size - OVERWRITTEN_BYTES), WRITE_BYTES, MAX_SEED).close(path);
}

/** An append that a crash undid may lie just past the end. The `write` check first truncates, which may clear that away. */
function growOverEnd(script: Script, path: string, size: number): void {
  const start = size + SKIPPED_BYTES;
  script.open(path, OPEN_FLAGS.O_RDWR).falloc(path, 'allocate', size, ALLOCATED_BYTES);
  // A short write and one into the next page may go different ways, so each leaves a gap of its own.
  script.pwrite(path, start, OVERWRITTEN_BYTES, MAX_SEED);
  script.pwrite(path, start + OVERWRITTEN_BYTES + SKIPPED_BYTES, WRITE_BYTES, MAX_SEED - 1);
  script.pwrite(path, Math.max(0, size - OVERWRITTEN_BYTES), Math.min(size, OVERWRITTEN_BYTES), MAX_SEED).close(path);
}

/**
 * Changes the file that the crash met and brings back a name that it took away, so that a recovery which is done over
 * again does damage. Then it moves and removes names.
 */
export function sequel(
  { tree }: FileSystemState,
  { workload, index }: Interruption<FileOperation>,
  { methods }: Capabilities,
): FileOperation[] {
  const interrupted = workload.operations[index - 1];
  const touched = pathsOf(interrupted);
  const files = tree.filter(({ kind }) => kind === 'file');
  const file = files.find(({ path }) => touched.includes(path)) ?? files.at(0);
  const home = tree.find(({ kind, path }) => kind === 'directory' && touched.some((one) => parentPath(one) === path));
  const gone = touched.find((one) => parentPath(one) === home?.path && tree.every(({ path }) => path !== one));
  const created = gone && ORDINARY_PATH.test(gone) ? gone : unusedName(tree, childPath(home?.path ?? '/', 'next'));
  const script = new Script();
  // Each step stands alone, so that one which is declined or finds no room takes no other with it.
  script.trying(() => {
    const end = file?.size ?? 0;
    const mayHideBytes = interrupted?.kind === 'write' && end % PAGE_BYTES !== 0 && interrupted.offset >= end;
    const isTouched = file && touched.includes(file.path);
    const shrinks = isTouched && methods.has('truncate') && interrupted?.kind !== 'truncate' && !mayHideBytes;
    const size = Math.floor(end / (shrinks ? 2 : 1));
    if (shrinks && size > 0) script.truncate(file.path, size);
    if (file) (mayHideBytes ? growOverEnd : writeToEnd)(script, file.path, size);
    script.create(created);
    if (file && methods.has('rename')) script.rename(file.path, unusedName(tree, '/moved'));
    else script.mkdir(unusedName(tree, '/made'));
    const other = files.find((entry) => entry !== file);
    if (other) script.unlink(other.path);
    script.background();
  });
  return script.operations.filter(({ kind }) => isOffered(kind, methods));
}
