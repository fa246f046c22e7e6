import { type Judgement, OK } from '../../../contract/domain.js';
import { firstDifferingByte, NO_CONTENTS } from '../contents.js';
import type { Tolerance } from '../difference.js';
import { allocated, truncated } from '../model/file-data.js';
import { list } from '../model/listing.js';
import { type FileData, Inode } from '../model/namespace.js';
import { Posix } from '../model/posix.js';
import { decodeFlags, type FileOperation } from '../operation.js';
import { baseName, type Entry, type FileSystemState, parentPath, type Tree } from '../state.js';
import { type Candidate, type Crash, either, explainNearest, isTime, matches } from './candidate.js';
import { judgeStep } from './prefix.js';
import { ignoredTimes, recoveryTimes } from './times.js';

/** By path, the versions in which a file with uncommitted writes may be found. */
type Versions = Map<string, readonly FileData[]>;

/** Follows a workload, and knows which files have uncommitted writes and what a crash leaves of them. */
class Commits {
  private readonly posix = new Posix();
  private readonly uncommitted = new Map<Inode, readonly FileData[]>();

  constructor(start: Tree = []) {
    const inodes = new Map<number | string, Inode>([['/', this.posix.root]]);
    for (const { path, kind = 'file', ino, target = '', size = 0, contents = NO_CONTENTS } of start.slice(1)) {
      const inode = inodes.get(ino ?? path) ?? Object.assign(new Inode(kind), { target, data: { size, contents } });
      inodes.set(ino ?? path, inode).set(path, inode);
      inodes.get(parentPath(path))?.attach(baseName(path), inode);
    }
  }

  apply(operation: FileOperation): void {
    const file = 'slot' in operation && operation.kind !== 'open' ? this.posix.slots.get(operation.slot) : undefined;
    const old = file?.inode.data;
    this.posix.run(operation);
    const { kind } = operation;
    if (kind === 'sync' || kind === 'unmount') this.uncommitted.clear();
    else if (kind === 'truncate') this.resize(operation.path, operation.size);
    else if (kind === 'open' && decodeFlags(operation.flags).truncate) this.resize(operation.path, 0);
    if (!file || !old) return;
    if (kind === 'fsync' || (kind === 'close' && file.flags.write)) this.uncommitted.delete(file.inode);
    else if (kind === 'fallocate') this.change(file.inode, (data) => allocated(data, operation));
    else if (kind === 'write' && old !== file.inode.data && !this.uncommitted.has(file.inode)) {
      this.uncommitted.set(file.inode, [old]);
    }
  }

  private resize(path: string, size: number): void {
    const place = this.posix.existing(path, true);
    if (typeof place !== 'string') this.change(place.inode, (data) => truncated(data, size));
  }

  /** A truncate or fallocate is durable. It may commit the writes before it, or apply to the committed version. */
  private change(inode: Inode, change: (data: FileData) => FileData): void {
    const versions = this.uncommitted.get(inode);
    if (versions) this.uncommitted.set(inode, [...versions.map(change), inode.data]);
  }

  versions(): Versions {
    const versions: Versions = new Map();
    if (this.uncommitted.size === 0) return versions;
    const { tree, inodes } = list(this.posix.root);
    inodes.forEach((inode, index) => {
      const found = this.uncommitted.get(inode);
      if (found) versions.set(tree[index].path, found);
    });
    return versions;
  }
}

function holds({ size, contents = NO_CONTENTS }: Entry, version: FileData): boolean {
  return size === version.size && firstDifferingByte(contents, version.contents) < 0;
}

/** A live state with each uncommitted file put back: to the version that was recovered, if that is an allowed one. */
function rolledBack(live: FileSystemState, versions: Versions, recovered: FileSystemState): FileSystemState {
  if (versions.size === 0) return live;
  const tree = live.tree.map((entry) => {
    const allowed = versions.get(entry.path);
    if (!allowed) return entry;
    const found = recovered.tree.find(({ path }) => path === entry.path);
    const { size, contents } = allowed.find((version) => found && holds(found, version)) ?? allowed[0];
    return { ...entry, size, contents };
  });
  return { ...live, tree };
}

/** The live values of these follow the uncommitted writes, so they say nothing about the committed version. */
function followsWrites(versions: Versions): Tolerance {
  return (field, expected) => (field === 'blocks' || isTime(field)) && versions.has(expected.path);
}

function versionsAround({ operations, outcomes, index, start }: Crash): [before: Versions, after: Versions] {
  const commits = new Commits(start?.tree);
  for (let at = 0; at < index; at++) if (outcomes[at] === OK) commits.apply(operations[at]);
  const before = commits.versions();
  if (outcomes[index] === OK) commits.apply(operations[index]);
  return [before, commits.versions()];
}

/** While all files are being committed, each may be old or new, whatever the others are. */
function independently(versions: Versions, live: FileSystemState): Versions {
  const widened: Versions = new Map();
  for (const { path, size = 0, contents = NO_CONTENTS } of live.tree) {
    const old = versions.get(path);
    if (old) widened.set(path, [...old, { size, contents }]);
  }
  return widened;
}

/** The atomicity `file`. */
export function judgePerFile(recovered: FileSystemState, crash: Crash): Judgement {
  const { index } = crash;
  const [versionsBefore, versionsAfter] = versionsAround(crash);
  const candidate = (at: number, versions: Versions, when: string, stamps?: Tolerance): Candidate => ({
    state: rolledBack(crash.stateAfter(at), versions, recovered),
    when: `${when} the operation, with each file as of its last fsync or close`,
    tolerate: either(either(ignoredTimes(crash), stamps), followsWrites(versions)),
  });
  const only = (allowed: Candidate): Judgement =>
    matches(allowed, recovered) ? 'allowed' : explainNearest([allowed], recovered);

  if (crash.returned || index === 0) return only(candidate(index, versionsAfter, 'after'));
  if (crash.outcomes[index] !== OK) return only(candidate(index - 1, versionsBefore, 'before'));
  const { kind } = crash.operations[index];
  if (kind === 'sync' || kind === 'unmount') {
    return only(candidate(index - 1, independently(versionsBefore, crash.stateAfter(index - 1)), 'before'));
  }
  const stamps = recoveryTimes(crash, crash.stateAfter(index - 1), crash.stateAfter(index));
  const before = candidate(index - 1, versionsBefore, 'before');
  return judgeStep(recovered, before, candidate(index, versionsAfter, 'after', stamps));
}
