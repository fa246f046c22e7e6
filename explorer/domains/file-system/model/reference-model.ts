import { InputError } from '../../../../annotations/input-error.js';
import { type Mismatch, OK, type Outcome, type ReferenceModel, UNSUPPORTED } from '../../../contract/domain.js';
import { hintFor } from '../../errno.js';
import { differences, statesMatch } from '../difference.js';
import { explainFirst } from '../explain.js';
import { describe } from '../j-lang/print.js';
import type { FileOperation } from '../operation.js';
import { MAX_READ_BYTES, TOO_LARGE } from '../read-contents.js';
import { showPath } from '../render.js';
import type { FileSystemState, Tree } from '../state.js';
import { type Listing, list } from './listing.js';
import { checkDirectoryLinks, checkInodeNumbers, checkListings, countsDirectoryLinks } from './numbering.js';
import { Posix } from './posix.js';
import { staleTimes } from './stale-times.js';

export function wrongOutcome(operation: FileOperation, expected: Outcome, found: Outcome): Mismatch {
  const verb = (outcome: Outcome): string => (outcome === OK ? 'succeeds' : `fails with ${outcome}`);
  const noun = (outcome: Outcome): string => (outcome === OK ? 'success' : outcome);
  const hint = expected === OK ? hintFor(found) : '';
  const message = `${describe(operation)} ${verb(found)}, where on Linux it ${verb(expected)}${hint}`;
  return { aspect: 'result', message, expected: noun(expected), found: noun(found) };
}

/** A file that is rightly too large to read is the workload's fault, and must be neither passed nor called a bug. */
function refuseUnreadable(expected: Tree, found: Tree): void {
  for (const { path, size, fault } of found) {
    if (fault !== TOO_LARGE || !expected.some((entry) => entry.path === path && entry.size === size)) continue;
    throw new InputError(
      `The workload makes ${showPath(path)} ${size} bytes long, but at most ${MAX_READ_BYTES} bytes of a file are ` +
        'read. Make the file smaller, or give the target a seekData method so that its holes can be skipped.',
    );
  }
}

function checkSnapshotIds({ snapshots = [] }: FileSystemState): Mismatch | undefined {
  const ids = snapshots.map(({ id }) => id);
  const repeated = ids.find((id, index) => ids.indexOf(id) < index);
  if (repeated === undefined) return undefined;
  const message = `two live snapshots have the id ${repeated}`;
  return { aspect: 'snapshot-id', message, expected: 'an id for each snapshot', found: `ids ${ids.join(', ')}` };
}

/** Holds a file system, with no crash, to what Linux does. Times and block counts are the file system's own affair. */
export class FileReferenceModel implements ReferenceModel<FileOperation, FileSystemState> {
  readonly notes: Set<string> = new Set();
  private readonly posix = new Posix();
  private readonly kinds: string[] = [];
  private countsDirectoryLinks = false;

  constructor(private readonly onSmallDevice: boolean) {}

  apply(operation: FileOperation, outcome: Outcome): Mismatch | undefined {
    this.posix.index = this.kinds.push(operation.kind) - 1;
    if (outcome === UNSUPPORTED) return undefined;
    const plan = this.posix.plan(operation);
    if (typeof plan === 'string') return plan === outcome ? undefined : wrongOutcome(operation, plan, outcome);
    if (outcome === 'ENOSPC' && operation.mayFail && this.onSmallDevice) return undefined;
    if (outcome !== OK) return wrongOutcome(operation, OK, outcome);
    plan();
    return undefined;
  }

  compare(state: FileSystemState): Mismatch | undefined {
    const live = list(this.posix.root);
    const snapshots = this.posix.snapshots.map(({ tree }) => ({ id: undefined, tree }));
    const expected = { tree: live.tree, snapshots };
    let mismatch = checkSnapshotIds(state);
    if (!mismatch && !statesMatch(expected, state)) {
      refuseUnreadable(live.tree, state.tree);
      return explainFirst(differences(expected, state));
    }
    mismatch ??= this.checkNumbers(live, state.tree);
    if (!mismatch) for (const note of staleTimes(state.tree, live.inodes, this.kinds)) this.notes.add(note);
    state.snapshots?.forEach(({ id, tree }, index) => {
      mismatch ??= tree && this.checkNumbers(this.posix.snapshots[index], tree, id);
    });
    return mismatch;
  }

  private checkNumbers({ inodes }: Listing, tree: Tree, snapshot?: number): Mismatch | undefined {
    this.countsDirectoryLinks ||= countsDirectoryLinks(tree);
    return (
      checkInodeNumbers(tree, inodes, snapshot) ??
      checkListings(tree, snapshot) ??
      (this.countsDirectoryLinks ? checkDirectoryLinks(tree, snapshot) : undefined)
    );
  }
}
