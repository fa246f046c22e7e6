/** Those of real systems first. `posix` allows all that the others allow. */
export const FILE_MODELS = ['kill', 'ext4', 'xfs', 'btrfs', 'posix'] as const;
export type FileModelName = (typeof FILE_MODELS)[number];

/** What sets one model apart from another. docs/reference/file-persistency.md has the rules that these switch on. */
export interface Rules {
  /** The aligned bytes of a file that persist whole or not at all. */
  readonly pieceBytes: number;
  /** Changes of names, sizes and modes persist in order. */
  readonly journal: boolean;
  /** A sync of an inode also covers the names that lead to it. */
  readonly syncNames: boolean;
  /** A file that moves to another directory may be left with both names. */
  readonly splitMove: boolean;
  /** A new byte whose write is lost may hold anything. */
  readonly garbage: boolean;
  /** The process dies and the system lives, so only the last call can be cut short. */
  readonly keepsCache: boolean;
}

const NONE = { journal: false, syncNames: false, splitMove: false, garbage: false, keepsCache: false };
const JOURNALLED: Rules = { ...NONE, pieceBytes: 512, journal: true, syncNames: true };

export const RULES: Readonly<Record<FileModelName, Rules>> = {
  kill: { ...NONE, pieceBytes: 4096, keepsCache: true },
  ext4: JOURNALLED,
  xfs: JOURNALLED,
  btrfs: { ...NONE, pieceBytes: 4096, syncNames: true, splitMove: true },
  posix: { ...NONE, pieceBytes: 512, splitMove: true, garbage: true },
};

export function isFileModel(name: string): name is FileModelName {
  return Object.hasOwn(RULES, name);
}
