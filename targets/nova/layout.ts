import { array, at, bytes, struct, trailing, u8, u16, u32, u64, type View } from 'afterimage';

export const PAGE_SIZE = 4096;
export const LINE_SIZE = 64;
export const NOVA_MAGIC = 0x4e4f5641;

export const RESERVED_INODES_BLOCK = 1;
export const TABLE_HEADS_BLOCK = 16;
export const REPLICA_TABLE_HEADS_BLOCK = 32;
export const JOURNAL_POINTERS_BLOCK = 48;
export const FIXED_BLOCKS = 64;

export const ROOT_INO = 1;
export const FREE_BLOCKS_INO = 3;
export const USED_INODES_INO = 5;
export const SNAPSHOT_LOG_INO = 6;
export const FIRST_ORDINARY_INO = 32;

export const INODE_SLOT_SIZE = 128;
/** An inode-table chunk is one page, where the original has 2 MiB. */
export const SLOTS_PER_CHUNK: number = PAGE_SIZE / INODE_SLOT_SIZE;

export const STRIP_SIZE = 512;
export const STRIPS_PER_PAGE: number = PAGE_SIZE / STRIP_SIZE;

/** Where a log page's entries end and its footer starts. */
export const FOOTER_OFFSET = 4064;
/** With less room than this before the footer, a log goes on in its next page. */
export const MIN_ENTRY_ROOM = 32;

export const EntryType = { Write: 1, Dentry: 2, Setattr: 3, LinkChange: 4, Snapshot: 6, NextPage: 7 } as const;
export const JournalRecordType = { Inode: 1, Word: 2 } as const;
export const Attribute = { None: 0, Mode: 1, Size: 8 } as const;
export const FileType = { Mask: 0o170000, Directory: 0o040000, File: 0o100000, Symlink: 0o120000 } as const;

export const SuperBlock = struct('nova_super_block', {
  s_sum: u32,
  s_magic: u32,
  s_blocksize: at(12, u32),
  s_size: u64,
  s_volume_name: bytes(16),
  s_epoch_id: u64,
  s_mtime: u32,
  s_wtime: u32,
  s_metadata_csum: at(57, u8),
  s_data_csum: u8,
  s_data_parity: u8,
});
export type SuperBlock = View<typeof SuperBlock>;

/** Its attributes are those that the inode was born with. Its log holds every later change. */
export const InodeRecord = struct('nova_inode', {
  valid: at(1, u8),
  deleted: u8,
  i_blk_type: u8,
  i_flags: u32,
  i_size: u64,
  i_ctime: u32,
  i_mtime: u32,
  i_atime: u32,
  i_mode: u16,
  i_links_count: u16,
  i_xattr: u64,
  i_uid: u32,
  i_gid: u32,
  i_generation: u32,
  i_create_time: u32,
  nova_ino: u64,
  log_head: u64,
  log_tail: u64,
  alter_log_head: u64,
  alter_log_tail: u64,
  create_epoch_id: u64,
  delete_epoch_id: u64,
  rdev: u32,
  csum: u32,
});
export type InodeRecord = View<typeof InodeRecord>;

/** A CPU's table head, and also the last 8 bytes of each chunk. */
export const TableLink = struct('nova_inode_table', { next_chunk: u64 });
export type TableLink = View<typeof TableLink>;

export const PageFooter = struct('nova_inode_page_tail', {
  invalid_entries: u32,
  num_entries: u32,
  epoch_id: u64,
  alter_page: u64,
  next_page: u64,
});
export type PageFooter = View<typeof PageFooter>;

export const WriteEntry = struct('nova_file_write_entry', {
  entry_type: u8,
  reassigned: u8,
  updating: u8,
  /** Padding to NOVA itself. */
  dedupe_flag: u8,
  num_pages: u32,
  block: u64,
  pgoff: u64,
  invalid_pages: u32,
  mtime: u32,
  size: u64,
  epoch_id: u64,
  trans_id: u64,
  csum: at(60, u32),
});
export type WriteEntry = View<typeof WriteEntry>;

export const Dentry = struct(
  'nova_dentry',
  {
    entry_type: u8,
    name_len: u8,
    reassigned: u8,
    invalid: u8,
    de_len: u16,
    links_count: u16,
    mtime: u32,
    csum: u32,
    ino: u64,
    epoch_id: at(32, u64),
    trans_id: u64,
    name: trailing('name_len'),
  },
  { sizeOf: (dentry) => dentry.de_len },
);
export type Dentry = View<typeof Dentry>;

/** The fixed fields, the name and a NUL, rounded up to whole words. */
export function dentrySize(nameLength: number): number {
  return (Dentry.size + nameLength + 8) & ~7;
}

export const SetattrEntry = struct('nova_setattr_logentry', {
  entry_type: u8,
  attr: u8,
  mode: u16,
  uid: u32,
  gid: u32,
  atime: u32,
  mtime: u32,
  ctime: u32,
  size: u64,
  epoch_id: u64,
  trans_id: u64,
  invalid: u8,
  csum: u32,
});
export type SetattrEntry = View<typeof SetattrEntry>;

export const LinkChangeEntry = struct('nova_link_change_entry', {
  entry_type: u8,
  invalid: u8,
  links: u16,
  ctime: u32,
  flags: u32,
  generation: u32,
  epoch_id: u64,
  trans_id: u64,
  csum: at(36, u32),
});
export type LinkChangeEntry = View<typeof LinkChangeEntry>;

export const SnapshotEntry = struct('nova_snapshot_info_entry', {
  entry_type: u8,
  deleted: u8,
  epoch_id: u64,
  timestamp: u64,
  nvmm_page_addr: u64,
  csum: at(36, u32),
});
export type SnapshotEntry = View<typeof SnapshotEntry>;

export const NextPageMark = struct('nova_next_page_mark', { entry_type: u8 });

export type LogEntry = WriteEntry | Dentry | SetattrEntry | LinkChangeEntry | SnapshotEntry;

export const JournalPointers = struct('journal_ptr_pair', { journal_head: u64, journal_tail: u64 });
export type JournalPointers = View<typeof JournalPointers>;

export const JournalRecord = struct('nova_lite_journal_entry', {
  type: u64,
  data1: u64,
  data2: u64,
  csum: at(28, u32),
});
export type JournalRecord = View<typeof JournalRecord>;

/** Both ends are included. `cpu` is the top byte of the original's 64-bit `range_low`. */
export const SavedRange = struct('nova_range_node_lowhigh', { range_low: u32, cpu: at(7, u8), range_high: u64 });

export const SavedManifestItem = struct('nova_snapshot_item', {
  kind: u8,
  num_pages: u32,
  nova_ino: u64,
  block: u64,
  delete_epoch_id: u64,
});

export const StripChecksums = struct('nova_data_csum', { strips: array(u32, STRIPS_PER_PAGE) });
export const ParityStrip = struct('nova_data_parity', { parity: bytes(STRIP_SIZE) });

/** The start of the page that holds a device address. */
export function pageOf(address: number): number {
  return address & -PAGE_SIZE;
}
