// Lists of fixed-size records that an unmount leaves in chains of pages, with no replicas.
import type { AnyView, Struct } from 'afterimage';
import { FOOTER_OFFSET } from './layout.js';
import { footerOf, readChain, writeFooter } from './log-pages.js';
import type { Volume } from './volume.js';

function recordsPerPage(recordSize: number): number {
  return Math.floor(FOOTER_OFFSET / recordSize);
}

/** An empty list takes a page too. */
export function pagesForList(recordSize: number, length: number): number {
  return Math.max(1, Math.ceil(length / recordsPerPage(recordSize)));
}

export function allocateList(volume: Volume, recordSize: number, length: number): number[] {
  return Array.from({ length: pagesForList(recordSize, length) }, () => volume.allocator.allocatePage(volume.cpu));
}

/** Makes a list durable in `pages`, and returns the address at which it ends. */
export function writeList<Record extends AnyView, Item>(
  volume: Volume,
  pages: readonly number[],
  struct: Struct<Record>,
  items: readonly Item[],
  fill: (record: Record, item: Item) => void,
): number {
  const { pm } = volume;
  const perPage = recordsPerPage(struct.size);
  let end = 0;
  for (const [index, page] of pages.entries()) {
    const batch = items.slice(index * perPage, (index + 1) * perPage);
    end = page;
    for (const item of batch) {
      fill(struct.at(pm, end), item);
      end += struct.size;
    }
    pm.flush(page, end - page);
    writeFooter(volume, page, { entries: batch.length, dead: 0 }, 0, pages.at(index + 1) ?? 0);
  }
  pm.fence();
  return end;
}

/** Visits the records of the list at `head`, and returns its pages. */
export function readList<Record extends AnyView>(
  volume: Volume,
  head: number,
  struct: Struct<Record>,
  visit: (record: Record) => void,
): number[] {
  const pages = readChain(volume, head);
  for (const page of pages) {
    const count = Math.min(footerOf(volume.pm, page).num_entries, recordsPerPage(struct.size));
    for (let index = 0; index < count; index++) visit(struct.at(volume.pm, page + index * struct.size));
  }
  return pages;
}
