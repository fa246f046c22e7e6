import type { Pm } from 'afterimage';
import { type Entry, L1_HEAD, LOG_START, Table, Tower, tableAddress } from './layout.js';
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

function requireReached(entries: readonly Entry[], end: number, isReached: (address: number) => boolean): void {
  const last = entries.at(-1);
  if (last && endOf(last) !== end) throw new Error(`the log is damaged at ${endOf(last)}, within a table`);
  const lost = entries.find((entry) => !isReached(entry.$address));
  if (lost) throw new Error(`no list reaches entry ${lost.sequence}, of key ${lost.key}`);
}

/** L1 holds every entry of the tables that are gone, even superseded ones, and each L0 table's are in it or in L1. */
export function audit(pm: Pm, level0: Level0): void {
  const { tables } = level0;
  const inLevel1 = walk(Tower.at(pm, L1_HEAD));
  const mergedEnd = tables.at(0)?.start ?? level0.end;
  requireReached(readEntries(pm, LOG_START, mergedEnd), mergedEnd, (address) => inLevel1.has(address));
  for (const { head, start, end } of tables) {
    const inTable = walk(head);
    requireReached(readEntries(pm, start, end), end, (address) => inTable.has(address) || inLevel1.has(address));
  }
}
