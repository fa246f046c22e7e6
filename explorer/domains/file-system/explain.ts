import type { Mismatch } from '../../contract/domain.js';
import { firstDifferingByte, NO_CONTENTS } from './contents.js';
import type { Difference, Field } from './difference.js';
import { counted, showBytes, showMode, showPath, summarise } from './render.js';
import type { Entry, FileSystemState } from './state.js';

type Attribute = Exclude<Field, 'fault' | 'kind' | 'contents'>;

/** For each attribute, its aspect and its name in a sentence. The two times are one aspect, as they fail together. */
const WORDING: Readonly<Record<Attribute, readonly [aspect: string, noun: string]>> = {
  size: ['size', 'size'],
  target: ['link-target', 'target'],
  links: ['link-count', 'link count'],
  mode: ['mode', 'mode'],
  xattrs: ['xattrs', 'extended attributes'],
  ino: ['inode-number', 'inode number'],
  listedIno: ['listed-inode', "inode number in its parent's listing"],
  dotIno: ['listed-inode', 'inode number for "."'],
  dotDotIno: ['listed-inode', 'inode number for ".."'],
  blocks: ['blocks', 'block count'],
  mtime: ['times', 'mtime'],
  ctime: ['times', 'ctime'],
};

function showValue(field: Attribute, entry: Entry): string {
  const value = entry[field];
  if (field === 'size') return counted(value as number, 'byte');
  if (field === 'mode') return showMode(value as number);
  return field === 'target' ? showPath(value as string) : String(value);
}

function showSnapshots({ snapshots = [] }: FileSystemState): string {
  const ids = snapshots.flatMap(({ id }) => id ?? []);
  return counted(snapshots.length, 'snapshot') + (ids.length > 0 ? ` (${ids.join(', ')})` : '');
}

export function subjectOf(path: string, snapshot?: number): string {
  return showPath(path) + (snapshot === undefined ? '' : ` in snapshot ${snapshot}`);
}

function explainField(field: Field, expected: Entry, found: Entry, subject: string, at?: number): Mismatch {
  if (field === 'fault' || field === 'kind') {
    const summaries = { expected: summarise(expected), found: summarise(found) };
    if (found.fault === undefined) return { aspect: 'kind', message: `${subject} is of the wrong kind`, ...summaries };
    return { aspect: 'unreadable', message: `${subject} is damaged: ${found.fault}`, ...summaries };
  }
  if (field === 'contents') {
    const offset = at ?? firstDifferingByte(expected.contents ?? NO_CONTENTS, found.contents ?? NO_CONTENTS);
    return wrongContents(expected, found, offset, subject);
  }
  const [aspect, noun] = WORDING[field];
  const show = (entry: Entry): string => `${noun} ${showValue(field, entry)}`;
  return { aspect, message: `${subject} has the wrong ${noun}`, expected: show(expected), found: show(found) };
}

export function wrongContents(expected: Entry, found: Entry, offset: number, subject: string): Mismatch {
  const show = ({ contents = NO_CONTENTS, size = 0 }: Entry): string =>
    `at byte ${offset}: ${showBytes(contents, offset, size)}`;
  const message = `${subject} has the wrong contents at byte ${offset} of ${found.size}`;
  return { aspect: 'contents', message, expected: show(expected), found: show(found) };
}

export function explain(difference: Difference): Mismatch {
  if (difference.what === 'snapshots') {
    const [expected, found] = [difference.expected, difference.found].map(showSnapshots);
    return { aspect: 'snapshots', message: 'the list of snapshots is wrong', expected, found };
  }
  if (!('entry' in difference)) {
    const { what, expected, found, snapshot, offset } = difference;
    return explainField(what, expected, found, subjectOf(found.path, snapshot), offset);
  }
  const { what, entry, snapshot } = difference;
  const subject = subjectOf(entry.path, snapshot);
  if (what === 'missing') {
    return { aspect: 'missing', message: `${subject} is missing`, expected: summarise(entry), found: 'no such name' };
  }
  const sides = { expected: 'no such name', found: summarise(entry) };
  if (entry.fault === undefined) return { aspect: 'extra', message: `${subject} should not exist`, ...sides };
  return { aspect: 'unreadable', message: `${subject} is listed, but ${entry.fault}`, ...sides };
}

/** The first of some differences, with a count of the rest. */
export function explainFirst([first, ...rest]: readonly Difference[]): Mismatch {
  const mismatch = explain(first);
  if (rest.length === 0) return mismatch;
  return { ...mismatch, message: `${mismatch.message} (and ${counted(rest.length, 'more difference')})` };
}
