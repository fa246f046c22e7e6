import type { Judgement, Mismatch } from '../../../contract/domain.js';
import { differingField, type Field } from '../difference.js';
import { explain } from '../explain.js';
import { counted, showPath, summarise } from '../render.js';
import type { Entry, FileSystemState } from '../state.js';
import type { Crash } from './candidate.js';
import { type History, type Life, type Link, linksOf, traceHistory } from './history.js';

/** All the crash states of an operation share one history, so it is kept with the operation's live state. */
const histories = new WeakMap<FileSystemState, { lastDurable: number; index: number; history: History }>();

function historyOf(crash: Crash): History {
  const { lastDurable, index } = crash;
  const known = histories.get(crash.stateAfter(index));
  if (known?.lastDurable === lastDurable && known.index === index) return known.history;
  const trees = Array.from({ length: index - lastDurable + 1 }, (_, step) => crash.stateAfter(lastDurable + step).tree);
  const history = traceHistory(trees);
  histories.set(crash.stateAfter(index), { lastDurable, index, history });
  return history;
}

const onlyData = (field: Field): boolean => field !== 'size' && field !== 'contents';

/** An inode must hold values that it once had. Bytes are compared only if nothing has changed them. */
function checkInode(found: Entry, { versions, parents, mustSurvive }: Life): Mismatch | undefined {
  const wrong = (what: Field, expected: Entry): Mismatch => explain({ what, expected, found });
  const latest = versions[versions.length - 1];
  for (const field of ['kind', 'mode', 'target'] as const) {
    if (!versions.some((version) => version[field] === found[field])) return wrong(field, latest);
  }
  for (const field of ['listedIno', 'dotIno'] as const) {
    if (found[field] !== undefined && found[field] !== found.ino) return wrong(field, { ...found, [field]: found.ino });
  }
  if (found.dotDotIno !== undefined && found.path !== '/' && !parents.has(found.dotDotIno)) {
    return wrong('dotDotIno', latest);
  }
  if (found.kind !== 'file') return undefined;
  if (versions.every(({ size = 0 }) => size < (found.size ?? 0))) return wrong('size', latest);
  if (!mustSurvive || versions.some((version) => differingField(version, latest, onlyData))) return undefined;
  const field = differingField(latest, found, onlyData);
  return field && wrong(field, latest);
}

/** Checks the names that lead to one inode. */
function checkNames(names: readonly Link[], history: History): Mismatch | undefined {
  const [{ entry: first }] = names;
  let lives: Life[] | undefined;
  for (const { key, entry } of names) {
    const everNamed = [...(history.links.get(key) ?? [])];
    if (everNamed.length === 0) return explain({ what: 'extra', entry });
    const named = everNamed.filter(({ versions }) => versions[0].ino === entry.ino);
    if (named.length === 0) return explain({ what: 'ino', expected: everNamed[0].versions[0], found: entry });
    lives = named.filter((life) => lives?.includes(life) ?? true);
    if (lives.length === 0) {
      const message = `${showPath(entry.path)} and ${showPath(first.path)} were never one file, but share an inode`;
      return { aspect: 'shared-inode', message, expected: 'an inode for each', found: `inode ${entry.ino} for both` };
    }
  }
  // Below a directory that a rename left with two names, one entry is seen twice.
  const nameCount = new Set(names.map(({ key }) => key)).size;
  if (first.kind !== 'directory' && first.links !== undefined && first.links < nameCount) {
    const message = `${showPath(first.path)} has more names than links, so removing one would free it`;
    const [expected, found] = [`at least ${counted(nameCount, 'link')}`, counted(first.links, 'link')];
    return { aspect: 'link-count', message, expected, found };
  }
  const mismatches = (lives as Life[]).map((life) => checkInode(first, life));
  return mismatches.includes(undefined) ? undefined : mismatches[0];
}

function checkNothingLost(links: readonly Link[], history: History): Mismatch | undefined {
  const inos = new Set(links.map(({ entry }) => entry.ino));
  for (const { versions, mustSurvive } of history.lives) {
    const [first, latest] = [versions[0], versions[versions.length - 1]];
    if (!mustSurvive || inos.has(first.ino)) continue;
    if (first.path === latest.path) return explain({ what: 'missing', entry: first });
    const [from, to] = [showPath(first.path), showPath(latest.path)];
    const message = `${from} was renamed to ${to}, and is now under neither name`;
    return { aspect: 'missing', message, expected: `${summarise(first)} at ${from} or ${to}`, found: 'no such name' };
  }
  const keys = new Set(links.map(({ key }) => key));
  for (const [key, entry] of history.lasting) if (!keys.has(key)) return explain({ what: 'missing', entry });
  return undefined;
}

/** The atomicity `structure`, while some operations are not yet durable. */
export function judgeStructure(recovered: FileSystemState, crash: Crash): Judgement {
  const damaged = [recovered, ...(recovered.snapshots ?? [])]
    .flatMap(({ tree = [] }) => tree)
    .find(({ fault }) => fault !== undefined);
  if (damaged) return { ...explain({ what: 'extra', entry: damaged }), expected: 'a sound name, or none' };
  const history = historyOf(crash);
  const links = linksOf(recovered.tree);
  const byInode = new Map<number | undefined, Link[]>();
  for (const link of links) byInode.set(link.entry.ino, [...(byInode.get(link.entry.ino) ?? []), link]);
  for (const names of byInode.values()) {
    const mismatch = checkNames(names, history);
    if (mismatch) return mismatch;
  }
  return checkNothingLost(links, history) ?? 'allowed';
}
