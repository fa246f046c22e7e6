import { array, bytes, struct, trailing, u8, u16, u32, u64, type View } from 'afterimage';

export const LINE_BYTES = 64;
export const BLOCK_BYTES = 4096;
export const POINTER_BYTES = 8;
export const POINTERS_PER_NODE = 512;

export const DESCRIPTOR_ADDRESS = 128;
export const RING_BYTES = 65536;

export const INODE_SLOT_BYTES = 128;
/** The start of an inode: all that most operations change, and one log entry's worth. */
export const INODE_HEADER_BYTES = 48;
/** The flag that says blocks may be mapped past the end of the file. */
export const EOFBLOCKS = 0x20000000;

export const FileType = { Mask: 0o170000, Directory: 0o040000, Regular: 0o100000, Symlink: 0o120000 } as const;
export const EntryType = { Data: 0, Start: 1, Commit: 2, Abort: 4 } as const;

export const Superblock = struct('pmfs_super_block', {
  s_sum: u16,
  s_magic: u16,
  s_blocksize: u32,
  s_size: u64,
  s_volume_name: bytes(16),
  s_journal_offset: u64,
  s_inode_table_offset: u64,
  s_start_dynamic: u64,
  s_mtime: u32,
  s_wtime: u32,
  s_num_blocknode_allocated: u64,
  s_num_free_blocks: u64,
  s_inodes_count: u32,
  s_free_inodes_count: u32,
  s_inodes_used_count: u32,
  s_free_inode_hint: u32,
});
export type Superblock = View<typeof Superblock>;

export const JournalDescriptor = struct(
  'pmfs_journal',
  { base: u64, size: u32, head: u32, tail: u32, gen_id: u16, pad: u16, redo_logging: u16 },
  { size: 32 },
);
export type JournalDescriptor = View<typeof JournalDescriptor>;

export const LOG_DATA_BYTES = 48;
export const LogEntry = struct('pmfs_logentry_t', {
  addr_offset: u64,
  transaction_id: u32,
  gen_id: u16,
  type: u8,
  size: u8,
  data: bytes(LOG_DATA_BYTES),
});
export type LogEntry = View<typeof LogEntry>;

/** What the inodes of PMFS and WineFS start with. */
export const COMMON_INODE_FIELDS = {
  i_rsvd: u16,
  height: u8,
  i_blk_type: u8,
  i_flags: u32,
  root: u64,
  i_size: u64,
  i_ctime: u32,
  i_mtime: u32,
  i_dtime: u32,
  i_mode: u16,
  i_links_count: u16,
  i_blocks: u64,
  i_xattr: u64,
  i_uid: u32,
  i_gid: u32,
  i_generation: u32,
  i_atime: u32,
} as const;

export const Inode = struct('pmfs_inode', { ...COMMON_INODE_FIELDS, rdev: u32, padding: u32 });
export type Inode = View<typeof Inode>;

/** Follows the inode in its slot. */
export const TruncateItem = struct('pmfs_inode_truncate_item', { i_truncatesize: u64, i_next_truncate: u64 });
export type TruncateItem = View<typeof TruncateItem>;

export const TreeNode = struct('pmfs_tree_node', { pointers: array(u64, POINTERS_PER_NODE) });

export const DirectoryRecord = struct('pmfs_direntry', {
  ino: u64,
  de_len: u16,
  name_len: u8,
  file_type: u8,
  name: trailing('name_len'),
});
export type DirectoryRecord = View<typeof DirectoryRecord>;

export const SavedRange = struct('pmfs_blocknode_lowhigh', { block_low: u64, block_high: u64 });

/** The index of the block that holds a file's byte at `offset`. */
export function blockIndexOf(offset: number): number {
  return Math.floor(offset / BLOCK_BYTES);
}

export function lineOf(address: number): number {
  return address - (address % LINE_BYTES);
}
