import { InputError } from '../../../../annotations/input-error.js';
import { baseName, byPath, type Entry, parentPath, type Tree } from '../state.js';

/** One file or directory through a run of live states. An inode number that is used again starts another. */
export interface Life {
  /** How it looked in each state in which it had a name. */
  readonly versions: Entry[];
  /** The inode numbers of the directories that held it. */
  readonly parents: Set<number | undefined>;
  /** It was there from the first state on, and lost no name except by being renamed. */
  mustSurvive: boolean;
}

export interface History {
  readonly lives: readonly Life[];
  /** By `linkKey`, what a name in a directory has stood for. */
  readonly links: ReadonlyMap<string, ReadonlySet<Life>>;
  /** By `linkKey`, the names that stood for one thing throughout. */
  readonly lasting: ReadonlyMap<string, Entry>;
}

export interface Link {
  /** Names a directory entry in a way that renaming the directory does not change. */
  readonly key: string;
  readonly entry: Entry;
  readonly parentIno: number | undefined;
}

export function linksOf(tree: Tree): Link[] {
  const entries = byPath(tree);
  return tree.map((entry) => {
    const parentIno = entries.get(parentPath(entry.path))?.ino;
    return { key: `${parentIno}/${baseName(entry.path)}`, entry, parentIno };
  });
}

export function traceHistory(trees: readonly Tree[]): History {
  if (trees[0][0].ino === undefined) {
    throw new InputError("The atomicity 'structure' needs inode numbers, but the target's stat gives no ino.");
  }
  const lives: Life[] = [];
  const links = new Map<string, Set<Life>>();
  const lasting = new Map(linksOf(trees[0]).map(({ key, entry }) => [key, entry]));
  let previous = new Map<number | undefined, { life: Life; names: number }>();
  trees.forEach((tree, position) => {
    const current: typeof previous = new Map();
    const keys = new Set<string>();
    for (const { key, entry, parentIno } of linksOf(tree)) {
      let seen = current.get(entry.ino);
      if (!seen) {
        const earlier = previous.get(entry.ino)?.life;
        seen = { life: earlier ?? { versions: [], parents: new Set(), mustSurvive: position === 0 }, names: 0 };
        if (!earlier) lives.push(seen.life);
        seen.life.versions.push(entry);
        current.set(entry.ino, seen);
      }
      seen.names++;
      seen.life.parents.add(parentIno);
      links.set(key, (links.get(key) ?? new Set<Life>()).add(seen.life));
      keys.add(key);
    }
    for (const [ino, { life, names }] of previous) if ((current.get(ino)?.names ?? 0) < names) life.mustSurvive = false;
    for (const key of lasting.keys()) if (!keys.has(key) || links.get(key)?.size !== 1) lasting.delete(key);
    previous = current;
  });
  return { lives, links, lasting };
}
