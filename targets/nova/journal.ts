// The lite journal: an undo log of one page for each CPU, which holds one transaction at a time.
import { Errno, type Pm } from 'afterimage';
import {
  InodeRecord,
  JOURNAL_POINTERS_BLOCK,
  JournalPointers,
  JournalRecord,
  JournalRecordType,
  LINE_SIZE,
  PAGE_SIZE,
  pageOf,
} from './layout.js';
import { copyRecord, isIntact, storeChecksum } from './replicas.js';

/** An inode to restore from its replica, or, if `replica` is 0, an aligned word to restore from the journal. */
export interface Undo {
  readonly address: number;
  readonly replica: number;
}

const OLD_WORD_OFFSET = JournalRecord.offsetOf('data2');

export function undoWord(address: number): Undo {
  return { address, replica: 0 };
}

export function journalOf(pm: Pm, cpu: number): JournalPointers {
  return JournalPointers.at(pm, JOURNAL_POINTERS_BLOCK * PAGE_SIZE + cpu * LINE_SIZE);
}

function nextRecord(address: number): number {
  return pageOf(address) + ((address + JournalRecord.size) % PAGE_SIZE);
}

export function formatJournal(journal: JournalPointers, ring: number): void {
  journal.journal_head = ring;
  journal.journal_tail = ring;
  journal.$pm.persist(journal);
}

export function openTransaction(journal: JournalPointers, undos: readonly Undo[]): void {
  const pm = journal.$pm;
  let tail = journal.journal_head;
  for (const undo of undos) {
    const record = JournalRecord.at(pm, tail);
    record.type = undo.replica === 0 ? JournalRecordType.Word : JournalRecordType.Inode;
    record.data1 = undo.address;
    // A word is copied as bytes, because a number cannot hold all 64 bits.
    if (undo.replica === 0) pm.copy(tail + OLD_WORD_OFFSET, undo.address, 8);
    else record.data2 = undo.replica;
    storeChecksum(record);
    tail = nextRecord(tail);
    if (tail % LINE_SIZE === 0 || undo === undos[undos.length - 1]) pm.flush(record);
  }
  pm.fence();
  journal.journal_tail = tail;
  pm.persist(journal, 'journal_tail');
}

/** The commit point. Every in-place change must be durable by now. */
export function closeTransaction(journal: JournalPointers): void {
  journal.journal_head = journal.journal_tail;
  journal.$pm.persist(journal, 'journal_head');
}

function openRecords(journal: JournalPointers): JournalRecord[] {
  const { $pm: pm, journal_head: head, journal_tail: tail } = journal;
  if (pageOf(head) !== pageOf(tail) || (tail - head) % JournalRecord.size !== 0) {
    throw new Errno('EIO', `the journal's head ${head} and tail ${tail} are not in one ring`);
  }
  const records: JournalRecord[] = [];
  for (let address = head; address !== tail; address = nextRecord(address)) {
    if (!isIntact(pm, address, JournalRecord.size, JournalRecord.offsetOf('csum'))) {
      throw new Errno('EIO', `the journal record at ${address} is damaged`);
    }
    records.push(JournalRecord.at(pm, address));
  }
  return records;
}

export function rollBack(journal: JournalPointers): void {
  if (journal.journal_head === journal.journal_tail) return;
  const pm = journal.$pm;
  for (const record of openRecords(journal)) {
    if (record.type === JournalRecordType.Inode) {
      copyRecord(InodeRecord.at(pm, record.data2), record.data1);
    } else {
      pm.copy(record.data1, record.$address + OLD_WORD_OFFSET, 8);
      pm.persist(record.data1, 8);
    }
  }
  journal.journal_tail = journal.journal_head;
  pm.persist(journal, 'journal_tail');
}
