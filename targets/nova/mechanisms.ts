import {
  type AnyView,
  appendLog,
  type Exemption,
  exempt,
  type Mechanism,
  type Pm,
  publish,
  replication,
  type Struct,
  undoJournal,
} from 'afterimage';
import { dataBetween, firstPages } from './exposed.js';
import { Geometry } from './geometry.js';
import { reservedReplicasPage } from './inode-slot.js';
import { type Chunk, linksAfter } from './inode-table.js';
import {
  Dentry,
  FOOTER_OFFSET,
  InodeRecord,
  JournalPointers,
  JournalRecord,
  JournalRecordType,
  LinkChangeEntry,
  type LogEntry,
  NextPageMark,
  PAGE_SIZE,
  PageFooter,
  pageOf,
  RESERVED_INODES_BLOCK,
  SetattrEntry,
  SnapshotEntry,
  SuperBlock,
  TableLink,
  WriteEntry,
} from './layout.js';
import { twinPageOf } from './log-pages.js';
import type { NovaOptions } from './options.js';
import { superblockReplica } from './superblock.js';

const ENTRIES = [WriteEntry, Dentry, SetattrEntry, LinkChangeEntry, SnapshotEntry] as readonly Struct<LogEntry>[];

const journal = undoJournal({
  name: 'lite journal',
  descriptor: JournalPointers,
  head: 'journal_head',
  tail: 'journal_tail',
  preallocates: false,
  buffer: (pointers) => ({ address: pageOf(pointers.journal_head), size: PAGE_SIZE }),
  entry: {
    struct: JournalRecord,
    covers: (record) => ({
      address: record.data1,
      size: record.type === JournalRecordType.Inode ? InodeRecord.size : 8,
    }),
    oldBytesAt: (record) =>
      record.type === JournalRecordType.Inode ? record.data2 : record.$address + JournalRecord.offsetOf('data2'),
  },
});

function inodeLog(name: string, tail: 'log_tail' | 'alter_log_tail'): Mechanism {
  return appendLog({
    name,
    owner: InodeRecord,
    tail,
    entries: [...ENTRIES, NextPageMark],
    pages: { size: PAGE_SIZE, footer: PageFooter, footerOffset: FOOTER_OFFSET, next: 'next_page' },
  });
}

const newLog = publish({
  name: 'new log',
  struct: InodeRecord,
  commit: 'log_head',
  exposes: ({ $pm: pm }, { oldValue, newValue }) => firstPages(pm, Number(oldValue), Number(newValue)),
});

function newData(protectionOf: (pm: Pm) => Geometry | undefined): Mechanism {
  return publish({
    name: 'copy-on-write data',
    struct: InodeRecord,
    commit: 'log_tail',
    exposes: ({ $pm: pm }, change) =>
      dataBetween(pm, Number(change.oldValue), Number(change.newValue), protectionOf(pm)),
  });
}

const superblockCopies = replication({
  name: 'superblock copies',
  struct: SuperBlock,
  copies: 2,
  checksum: 's_sum',
  otherCopies: (superblock) => [superblock.$address === 0 ? superblockReplica(superblock.$pm) : 0],
});

/** The page that mirrors a page of inodes, found as a mount would find it. */
function otherInodePage({ $pm: pm, $address: address }: AnyView, cpus: number): number | undefined {
  const page = pageOf(address);
  const chunks: Chunk[] = [{ primary: RESERVED_INODES_BLOCK * PAGE_SIZE, replica: reservedReplicasPage(pm) }];
  for (let cpu = 0; cpu < cpus; cpu++) {
    for (let links = linksAfter(undefined, cpu); pm.readU64(links.primary) !== 0; ) {
      const chunk = { primary: pm.readU64(links.primary), replica: pm.readU64(links.replica) };
      chunks.push(chunk);
      links = linksAfter(chunk, cpu);
    }
  }
  const chunk = chunks.find(({ primary, replica }) => primary === page || replica === page);
  return chunk?.primary === page ? chunk.replica : chunk?.primary;
}

function samePlaceIn(page: number | undefined, record: AnyView): number[] {
  return page ? [page + (record.$address % PAGE_SIZE)] : [];
}

function inodeCopies(cpus: number): Mechanism {
  return replication({
    name: 'inode copies',
    struct: InodeRecord,
    copies: 2,
    checksum: 'csum',
    otherCopies: (inode) => samePlaceIn(otherInodePage(inode, cpus), inode),
  });
}

function entryCopies(struct: Struct<LogEntry>): Mechanism {
  return replication({
    name: `${struct.name} copies`,
    struct,
    copies: 2,
    checksum: 'csum',
    otherCopies: (entry) => samePlaceIn(twinPageOf(entry.$pm, entry.$address), entry),
  });
}

/** `extraBlocks` says how many blocks a design built on this one sets aside on a device of some size. */
export function mechanisms(options: NovaOptions, extraBlocks?: (deviceSize: number) => number): Mechanism[] {
  const { checksums, cpus } = options;
  const data = newData((pm) => (checksums ? new Geometry(pm.size, options, extraBlocks?.(pm.size)) : undefined));
  const always = [journal, inodeLog('inode log', 'log_tail'), newLog, data, superblockCopies];
  if (!checksums) return always;
  return [...always, inodeLog('replica log', 'alter_log_tail'), inodeCopies(cpus), ...ENTRIES.map(entryCopies)];
}

export const exemptions: readonly Exemption[] = [
  exempt(
    InodeRecord,
    ['log_head', 'alter_log_head'],
    'Starting an empty log, or collecting dead entries, changes where a log begins and not what it says.',
  ),
  exempt(
    PageFooter,
    ['next_page'],
    'Adding empty pages to a log, or bypassing dead ones, is complete in itself and need not be undone.',
  ),
  exempt(
    TableLink,
    ['next_chunk'],
    'An inode table keeps a new, empty chunk even if a crash undoes the creation that needed it.',
  ),
];
