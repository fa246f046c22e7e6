import type { Tree } from '../../../tracer/file/contents.js';

/** One name in several states. */
export interface ComparedEntry {
  readonly name: string;
  /** For each state, what it says of the name, in parts. Undefined if it lacks the name or is itself unknown. */
  readonly versions: readonly (readonly string[] | undefined)[];
  /** The parts that every state with the name has. */
  readonly common: ReadonlySet<string>;
  readonly differs: boolean;
}

/** A line is `name: part, part`. A name may be quoted, and is indented if it belongs to the heading above it. */
const ENTRY = /^(\s*)((?:"(?:[^"\\]|\\.)*"|[^"])*?)(?:: (.*)|:?)$/s;

function entriesOf(tree: Tree): Map<string, string[]> {
  const entries = new Map<string, string[]>();
  let heading = '';
  for (const line of tree) {
    const [, indent = '', name = line, details] = ENTRY.exec(line) ?? [];
    if (indent === '') heading = name;
    const key = indent === '' ? name : `${heading} ${name}`;
    // A directory that lists a name twice is just what the reader needs to see.
    const known = entries.get(key);
    entries.set(key, [...(known ? [...known, 'and again'] : []), ...(details?.split(', ') ?? [])]);
  }
  return entries;
}

/** Lines states up by name, with the names in which they differ first. */
export function compareTrees(trees: readonly (Tree | undefined)[]): ComparedEntry[] {
  const states = trees.map((tree) => tree && entriesOf(tree));
  const known = states.filter((state) => state !== undefined);
  const names = new Set(known.flatMap((state) => [...state.keys()]));
  const entries = [...names].map((name) => {
    const present = known.flatMap((state) => (state.has(name) ? [state.get(name) ?? []] : []));
    const common = new Set(present[0].filter((part) => present.every((parts) => parts.includes(part))));
    const differs = present.length < known.length || present.some((parts) => parts.join() !== present[0].join());
    return { name, versions: states.map((state) => state?.get(name)), common, differs };
  });
  return [...entries.filter(({ differs }) => differs), ...entries.filter(({ differs }) => !differs)];
}
