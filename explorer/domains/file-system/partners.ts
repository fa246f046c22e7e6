import type { Capabilities } from '../../contract/domain.js';
import { type FileOperation, isOffered, PAGE_BYTES } from './operation.js';
import { MAX_SEED } from './payload.js';
import { pathsOf } from './sequel.js';
import { childPath, type FileSystemState, parentPath } from './state.js';
import { Script } from './workloads/script.js';

/** Calls on the names that an operation touches, on its descriptor, and in the same directory. */
export function partners(
  operation: FileOperation,
  { tree }: FileSystemState,
  { methods }: Capabilities,
): FileOperation[] {
  const script = new Script();
  const touched = pathsOf(operation).filter((path) => path.startsWith('/') && path !== '/');
  const sibling = childPath(parentPath(touched[0] ?? '/file'), 'beside');
  script.trying(() => {
    if ('slot' in operation && operation.kind !== 'open' && operation.kind !== 'close') {
      script.pwrite(operation.slot, 0, 100, MAX_SEED).pwrite(operation.slot, PAGE_BYTES, 100, MAX_SEED);
      script.add({ kind: 'fsync', slot: operation.slot, dataOnly: false });
    }
    script.open(sibling).mkdir(sibling);
    for (const path of touched) {
      script.mkdir(path).unlink(path).rename(path, sibling).truncate(path, 1).open(childPath(path, 'inside'));
      script.add({ kind: 'rmdir', path }).add({ kind: 'link', from: path, to: sibling });
    }
    const other = tree.find(({ kind, path }) => kind === 'file' && !touched.includes(path));
    if (other) script.unlink(other.path);
    script.background();
  });
  return script.operations.filter(({ kind }) => isOffered(kind, methods));
}
