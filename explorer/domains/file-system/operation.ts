import type { Workload } from '../../contract/domain.js';
import type { FallocateMode, FileOperationKind, OpenFlags } from './contract.js';
import type { Pattern } from './payload.js';

export const PAGE_BYTES = 4096;
export const MAX_NAME_BYTES = 255;
export const MAX_PATH_BYTES = 4095;
export const MAX_FILE_BYTES: number = 2 ** 38;

/** The flags of open(2), in the order in which they are printed. The values are our own. */
export const OPEN_FLAGS = {
  O_RDONLY: 0,
  O_WRONLY: 1,
  O_RDWR: 2,
  O_CREAT: 4,
  O_EXCL: 8,
  O_TRUNC: 16,
  O_APPEND: 32,
  O_DIRECTORY: 64,
  O_DIRECT: 128,
  O_SYNC: 256,
  O_DSYNC: 512,
} as const;

const { O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_DIRECTORY } = OPEN_FLAGS;
const FLAGS_THAT_TARGETS_SEE = O_DIRECTORY * 2 - 1;

const DECODED_FLAGS: readonly OpenFlags[] = Array.from({ length: FLAGS_THAT_TARGETS_SEE + 1 }, (_, bits) =>
  Object.freeze({
    write: (bits & (O_WRONLY | O_RDWR)) !== 0,
    create: (bits & O_CREAT) !== 0,
    exclusive: (bits & O_EXCL) !== 0,
    truncate: (bits & O_TRUNC) !== 0,
    append: (bits & O_APPEND) !== 0,
    directory: (bits & O_DIRECTORY) !== 0,
  }),
);

export function decodeFlags(bits: number): OpenFlags {
  return DECODED_FLAGS[bits & FLAGS_THAT_TARGETS_SEE];
}

/** Paths are absolute. A `slot` holds one descriptor, and is usually named after the path that was opened. */
type Call =
  | { kind: 'mount' | 'unmount' | 'background' | 'sync' | 'createSnapshot' }
  | { kind: 'open'; slot: string; path: string; flags: number; mode: number }
  | { kind: 'close'; slot: string }
  | { kind: 'fsync'; slot: string; dataOnly: boolean }
  | { kind: 'write'; slot: string; offset: number; length: number; pattern: Pattern }
  | { kind: 'fallocate'; slot: string; mode: FallocateMode; offset: number; length: number }
  | { kind: 'truncate'; path: string; size: number }
  | { kind: 'mkdir'; path: string; mode: number }
  | { kind: 'chmod'; path: string; mode: number }
  | { kind: 'rmdir' | 'mknod'; path: string }
  | { kind: 'unlink'; path: string; orDirectory: boolean }
  | { kind: 'link' | 'rename'; from: string; to: string }
  | { kind: 'symlink'; target: string; path: string }
  | { kind: 'setxattr'; slot: string; name: string; value: string }
  | { kind: 'removexattr'; path: string; name: string }
  // Ids are the target's own choice, so a snapshot is named by its position among the live ones, oldest first.
  | { kind: 'deleteSnapshot'; position: number };

export type FileOperation = Readonly<Call & { mayFail?: boolean }>;
export type OperationOf<Kind extends FileOperationKind> = Extract<FileOperation, { readonly kind: Kind }>;
export type FileWorkload = Workload<FileOperation>;

const ALWAYS_THERE: ReadonlySet<string> = new Set(['mount', 'unmount']);

/** Whether a target with these methods has the call. Each method is named after its kind of operation. */
export function isOffered(kind: FileOperationKind, methods: ReadonlySet<string>): boolean {
  return methods.has(kind) || ALWAYS_THERE.has(kind);
}
