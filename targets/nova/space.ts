// How many pages must be free before an operation starts. The figures allow for replicas.
import { FOOTER_OFFSET, WriteEntry } from './layout.js';

const PAGES_PER_LOG_STEP = 2;
const WRITE_ENTRIES_PER_PAGE = Math.floor(FOOTER_OFFSET / WriteEntry.size);

/** A removal may have to extend the logs of the directory and of the victim. */
export const SPACE_TO_REMOVE: number = 2 * PAGES_PER_LOG_STEP;

/** Kept back for removals. A directory's log can grow by two steps before its dead pages are collected. */
const REMOVAL_RESERVE = SPACE_TO_REMOVE + 2 * PAGES_PER_LOG_STEP;

/** A truncation may copy a page and extend a log. It frees space, so it is allowed on an otherwise full device. */
export const SPACE_TO_SHRINK: number = REMOVAL_RESERVE + 1 + PAGES_PER_LOG_STEP;

/** Any other operation extends at most four logs, or two logs and the inode table with a page of data. */
export const SPACE_TO_CHANGE: number = REMOVAL_RESERVE + 4 * PAGES_PER_LOG_STEP;

/** At worst each page needs a write entry of its own. */
export function spaceToWrite(pages: number): number {
  return SPACE_TO_CHANGE + pages + Math.floor(pages / WRITE_ENTRIES_PER_PAGE) * PAGES_PER_LOG_STEP;
}
