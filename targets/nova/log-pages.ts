// A log is a chain of pages. With checksums each page has a twin, and the twins form a second chain.
import { Errno, type Pm } from 'afterimage';
import { FOOTER_OFFSET, PAGE_SIZE, PageFooter, pageOf } from './layout.js';
import type { Volume } from './volume.js';

const TWIN_OFFSET = FOOTER_OFFSET + PageFooter.offsetOf('alter_page');

/** What a footer says of its page. Only the primary chain keeps count. */
export interface EntryCounts {
  readonly entries: number;
  readonly dead: number;
}

export const NO_ENTRIES: EntryCounts = { entries: 0, dead: 0 };

/** The footer of the page that holds `address`. */
export function footerOf(pm: Pm, address: number): PageFooter {
  return PageFooter.at(pm, pageOf(address) + FOOTER_OFFSET);
}

/** The twin of the page that holds `address`, or 0. */
export function twinPageOf(pm: Pm, address: number): number {
  return pm.readU64(pageOf(address) + TWIN_OFFSET);
}

/** The same place in the twin page. */
export function twinOf({ pm, geometry }: Volume, address: number): number {
  const twin = twinPageOf(pm, address);
  if (!geometry.isAllocatable(twin)) throw new Errno('EIO', `the log page at ${pageOf(address)} has no twin`);
  return twin + (address % PAGE_SIZE);
}

export function readChain({ pm, geometry }: Volume, head: number): number[] {
  const pages: number[] = [];
  let page = head;
  do {
    if (page % PAGE_SIZE !== 0 || !geometry.isAllocatable(page) || pages.length > pm.size / PAGE_SIZE) {
      throw new Errno('EIO', `a log leads to address ${page}, which is not a log page`);
    }
    pages.push(page);
    page = footerOf(pm, page).next_page;
  } while (page !== 0);
  return pages;
}

export function writeFooter(volume: Volume, page: number, counts: EntryCounts, twin: number, next: number): void {
  const footer = footerOf(volume.pm, page);
  footer.invalid_entries = counts.dead;
  footer.num_entries = counts.entries;
  footer.epoch_id = volume.snapshots.epoch;
  footer.alter_page = twin;
  footer.next_page = next;
  volume.pm.flush(footer);
}

/**
 * Makes a chain, and its twin, that leads on to the page `next`, or ends if that is 0. `entryCounts` has an item for
 * each page. The footers are flushed, and the caller must fence before anything points at them.
 */
export function allocateChain(volume: Volume, entryCounts: readonly EntryCounts[], next: number): number[] {
  const { allocator, cpu, replicated } = volume;
  const pages = entryCounts.map(() => allocator.allocatePage(cpu));
  const twins = pages.map(() => (replicated ? allocator.allocateReplicaPage(cpu) : 0));
  const nextTwin = replicated && next !== 0 ? twinOf(volume, next) : 0;
  for (let index = 0; index < pages.length; index++) {
    const isLast = index === pages.length - 1;
    writeFooter(volume, pages[index], entryCounts[index], twins[index], isLast ? next : pages[index + 1]);
    if (replicated) writeFooter(volume, twins[index], NO_ENTRIES, pages[index], isLast ? nextTwin : twins[index + 1]);
  }
  return pages;
}

function setNextPage(pm: Pm, page: number, next: number): void {
  const footer = footerOf(pm, page);
  footer.next_page = next;
  pm.persist(footer, 'next_page');
}

/** The primary link decides. If a crash comes between the two, `relinkTwins` takes the first one back. */
export function linkPages(volume: Volume, page: number, next: number): void {
  if (volume.replicated) setNextPage(volume.pm, twinOf(volume, page), twinOf(volume, next));
  setNextPage(volume.pm, page, next);
}

/** Makes the chain of twins follow the primary chain. */
export function relinkTwins({ pm, geometry }: Volume, pages: readonly number[]): void {
  for (let index = 0; index < pages.length; index++) {
    const twin = twinPageOf(pm, pages[index]);
    const next = index + 1 < pages.length ? twinPageOf(pm, pages[index + 1]) : 0;
    if (geometry.isAllocatable(twin) && footerOf(pm, twin).next_page !== next) setNextPage(pm, twin, next);
  }
}

export function freeLogPages(volume: Volume, pages: readonly number[]): void {
  for (const page of pages) {
    if (volume.replicated) volume.allocator.free(twinOf(volume, page), 1);
    volume.allocator.free(page, 1);
  }
}
