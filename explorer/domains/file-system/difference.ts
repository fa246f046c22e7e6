import { firstDifferingByte } from './contents.js';
import { byPath, type Entry, type FileSystemState, type Tree } from './state.js';

/** The attributes that are compared as plain values, the most telling first. */
const ATTRIBUTES = [
  'target',
  'links',
  'mode',
  'xattrs',
  'ino',
  'listedIno',
  'dotIno',
  'dotDotIno',
  'blocks',
  'mtime',
  'ctime',
] as const;

export type Field = 'fault' | 'kind' | 'size' | 'contents' | (typeof ATTRIBUTES)[number];

/** Says if a guarantee permits a difference in one field. */
export type Tolerance = (field: Field, expected: Entry, found: Entry) => boolean;

export type Difference =
  | { readonly what: 'snapshots'; readonly expected: FileSystemState; readonly found: FileSystemState }
  | { readonly what: 'missing' | 'extra'; readonly entry: Entry; readonly snapshot?: number }
  | {
      readonly what: Field;
      readonly expected: Entry;
      readonly found: Entry;
      readonly snapshot?: number;
      /** The byte to point at. Default: the first that differs. */
      readonly offset?: number;
    };

/** The order in which differences are reported: a cause tends to come before its effects. */
const PRECEDENCE: readonly Difference['what'][] = [
  'fault',
  'snapshots',
  'missing',
  'extra',
  'kind',
  'size',
  'contents',
  ...ATTRIBUTES,
];

const differ = <T>(left: T | undefined, right: T | undefined): boolean =>
  left !== right && left !== undefined && right !== undefined;

function contentsDiffer({ contents: left }: Entry, { contents: right }: Entry): boolean {
  return left !== right && left !== undefined && right !== undefined && firstDifferingByte(left, right) >= 0;
}

// Spelt out, because this runs for every name of every state, and a loop over field names is several times slower.
function attributesDiffer(left: Entry, right: Entry): boolean {
  return (
    differ(left.target, right.target) ||
    differ(left.links, right.links) ||
    differ(left.mode, right.mode) ||
    differ(left.xattrs, right.xattrs) ||
    differ(left.ino, right.ino) ||
    differ(left.listedIno, right.listedIno) ||
    differ(left.dotIno, right.dotIno) ||
    differ(left.dotDotIno, right.dotDotIno) ||
    differ(left.blocks, right.blocks) ||
    differ(left.mtime, right.mtime) ||
    differ(left.ctime, right.ctime)
  );
}

/** The most telling field in which two entries differ. */
export function differingField(expected: Entry, found: Entry, tolerate?: Tolerance): Field | undefined {
  if (expected.fault !== found.fault) return 'fault';
  if (expected.kind !== found.kind) return 'kind';
  if (differ(expected.size, found.size) && !tolerate?.('size', expected, found)) return 'size';
  if (contentsDiffer(expected, found) && !tolerate?.('contents', expected, found)) return 'contents';
  if (!attributesDiffer(expected, found)) return undefined;
  return ATTRIBUTES.find((field) => differ(expected[field], found[field]) && !tolerate?.(field, expected, found));
}

function treesMatch(expected: Tree, found: Tree, tolerate?: Tolerance): boolean {
  if (expected.length !== found.length) return false;
  for (let index = 0; index < expected.length; index++) {
    if (expected[index].path !== found[index].path) return false;
    if (differingField(expected[index], found[index], tolerate) !== undefined) return false;
  }
  return true;
}

function snapshotListsMatch({ snapshots: expected }: FileSystemState, { snapshots: found }: FileSystemState): boolean {
  if (!expected || !found) return true;
  return expected.length === found.length && expected.every(({ id }, index) => !differ(id, found[index].id));
}

/** Whether `differences` would be empty. It allocates nothing, as nearly every state matches. */
export function statesMatch(expected: FileSystemState, found: FileSystemState, tolerate?: Tolerance): boolean {
  if (!treesMatch(expected.tree, found.tree, tolerate) || !snapshotListsMatch(expected, found)) return false;
  return (expected.snapshots ?? []).every(({ tree }, index) => {
    const foundTree = found.snapshots?.[index].tree;
    return !tree || !foundTree || treesMatch(tree, foundTree, tolerate);
  });
}

function treeDifferences(expected: Tree, found: Tree, tolerate?: Tolerance, snapshot?: number): Difference[] {
  const unmatched = byPath(found);
  const result: Difference[] = [];
  for (const entry of expected) {
    const other = unmatched.get(entry.path);
    unmatched.delete(entry.path);
    const what = other && differingField(entry, other, tolerate);
    if (!other) result.push({ what: 'missing', entry, snapshot });
    else if (what) result.push({ what, expected: entry, found: other, snapshot });
  }
  for (const entry of unmatched.values()) result.push({ what: 'extra', entry, snapshot });
  return result;
}

/** One difference for each name that has any, the most telling first. */
export function differences(expected: FileSystemState, found: FileSystemState, tolerate?: Tolerance): Difference[] {
  let result = treeDifferences(expected.tree, found.tree, tolerate);
  if (!snapshotListsMatch(expected, found)) result.push({ what: 'snapshots', expected, found });
  else {
    found.snapshots?.forEach(({ id, tree }, index) => {
      const expectedTree = expected.snapshots?.[index].tree;
      if (tree && expectedTree) result = result.concat(treeDifferences(expectedTree, tree, tolerate, id));
    });
  }
  return result.sort((left, right) => PRECEDENCE.indexOf(left.what) - PRECEDENCE.indexOf(right.what));
}

/** A wrong name outweighs the size, contents, blocks and times that one write changes. */
const WEIGHT_OF_A_NAME = 6;

/** How far apart two states are: one for each field that differs, not only for the one that is reported. */
export function distance(between: readonly Difference[], tolerate?: Tolerance): number {
  let sum = 0;
  const count: Tolerance = (field, expected, found) => {
    if (!tolerate?.(field, expected, found)) sum++;
    return true;
  };
  for (const difference of between) {
    const isWholeName =
      'entry' in difference ||
      difference.what === 'snapshots' ||
      differingField(difference.expected, difference.found, count) !== undefined;
    if (isWholeName) sum += WEIGHT_OF_A_NAME;
  }
  return sum;
}
