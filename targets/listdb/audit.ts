import type { Pm } from 'afterimage';
import { COMPACTION_LOG, CompactionLog, L1_HEAD, LOG_START, Table, Tower, tableAddress } from './layout.js';
import type { Level0 } from './level-0.js';
import { compare, successorOf } from './skip-list.js';
import { endOf, readEntries } from './wal.js';

/** The log past its tail, and the ring's slots that hold no L0 table, mean nothing. */
export function owns(level0: Level0, tail: number, address: number): boolean {
  if (address >= LOG_START) return address < tail;
  if (address < tableAddress(0)) return true;
  return level0.tables.some(({ $address }) => address >= $address && address < $address + Table.size);
}

/** The addresses on a list's bottom level. Every pointer on the way, at any level, must lead forward. */
function walk(head: Tower): Set<number> {
  const reached = new Set<number>();
  for (let entry = successorOf(head); entry; entry = successorOf(entry.tower)) {
    reached.add(entry.$address);
    for (let level = 0; level < entry.height; level++) {
      const next = successorOf(entry.tower, level);
      if (next && compare(entry, next) >= 0) throw new Error(`a pointer from key ${entry.key} does not lead forward`);
    }
  }
  return reached;
}

function requireReached(pm: Pm, start: number, end: number, lists: readonly Set<number>[]): void {
  let position = start;
  for (const entry of readEntries(pm, start, end)) {
    if (!lists.some((list) => list.has(entry.$address))) {
      throw new Error(`no list reaches entry ${entry.sequence}, of key ${entry.key}`);
    }
    position = endOf(entry);
  }
  if (position !== end) throw new Error(`the log is damaged at ${position}, within a table`);
}

function auditCounters(pm: Pm, { manifest: { added, removed } }: Level0): void {
  const { begun, done } = CompactionLog.at(pm, COMPACTION_LOG);
  if (!(done <= removed && removed <= begun && begun <= Math.min(done + 1, added))) {
    throw new Error(`${begun} merges begun and ${done} done do not fit ${added} tables added and ${removed} removed`);
  }
}

/** L1 holds every entry of the tables that are gone, even superseded ones, and each L0 table's are in it or in L1. */
export function audit(pm: Pm, level0: Level0): void {
  auditCounters(pm, level0);
  const { tables } = level0;
  const inLevel1 = walk(Tower.at(pm, L1_HEAD));
  requireReached(pm, LOG_START, tables.at(0)?.start ?? level0.end, [inLevel1]);
  for (const { head, start, end } of tables) requireReached(pm, start, end, [walk(head), inLevel1]);
}
