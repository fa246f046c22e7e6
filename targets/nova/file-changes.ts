// The operations on one file. Each appends its entries and then commits them with a single move of the tail.
import { Errno } from 'afterimage';
import type { Span } from '../shared/range-set.js';
import { appendSetattr, appendWrite, type Run } from './append.js';
import { commit } from './commit.js';
import { copyData, protectPages, readPage, zeros } from './data-pages.js';
import { overwriteInPlace, refreshEntry, setUpdating, writableExtent } from './in-place.js';
import type { Inode } from './inode.js';
import { Attribute, FileType, PAGE_SIZE } from './layout.js';
import { SPACE_TO_CHANGE, SPACE_TO_SHRINK, spaceToWrite } from './space.js';
import type { Volume } from './volume.js';

/** The stretches of the file, in pages, that a range of bytes touches and that `needsPage` picks. */
function spansNeedingPages(offset: number, length: number, needsPage: (index: number) => boolean): Span[] {
  const spans: Span[] = [];
  for (let index = Math.floor(offset / PAGE_SIZE); index * PAGE_SIZE < offset + length; index++) {
    if (!needsPage(index)) continue;
    const last = spans.at(-1);
    if (last?.high === index) last.high++;
    else spans.push({ low: index, high: index + 1 });
  }
  return spans;
}

/** Starts an operation that needs new pages for `spans`. They are all taken now, before a log can grow into them. */
function beginWithPages(volume: Volume, spans: readonly Span[]): Run[] {
  volume.beginOperation(spaceToWrite(spans.reduce((pages, { low, high }) => pages + high - low, 0)));
  const runs: Run[] = [];
  for (const { low, high } of spans) {
    for (let index = low; index < high; ) {
      const { address, count } = volume.allocator.allocate(volume.cpu, high - index);
      runs.push({ index, address, count });
      index += count;
    }
  }
  return runs;
}

/** Fills new pages with `parts`, one after another, and makes them durable. */
function fillRun(volume: Volume, run: Run, parts: readonly Uint8Array[]): void {
  let address = run.address;
  for (const part of parts) {
    copyData(volume.pm, address, part);
    address += part.length;
  }
  protectPages(volume, run.address, run.count);
  volume.pm.fence();
}

/** Appends an entry for a new page at `index` that holds `content` and then zeros. */
export function appendPage(volume: Volume, inode: Inode, index: number, content: Uint8Array, size: number): void {
  const run = { index, address: volume.allocator.allocatePage(volume.cpu), count: 1 };
  fillRun(volume, run, [content, zeros(PAGE_SIZE - content.length)]);
  appendWrite(volume, inode, run, size, volume.environment.now());
}

export function write(volume: Volume, inode: Inode, offset: number, data: Uint8Array): void {
  const end = offset + data.length;
  const size = Math.max(inode.size, end);
  const firstIndex = Math.floor(offset / PAGE_SIZE);
  const lastIndex = Math.floor((end - 1) / PAGE_SIZE);
  // Read first, so that damage in the old pages fails the write before it has changed anything.
  const before = readPage(volume, inode.pageAt(firstIndex), 0, offset - firstIndex * PAGE_SIZE);
  const after = readPage(volume, inode.pageAt(lastIndex), end - lastIndex * PAGE_SIZE, PAGE_SIZE);
  const spans = spansNeedingPages(offset, data.length, (index) => !writableExtent(volume, inode, index));
  const runs = beginWithPages(volume, spans);

  const overwritten = overwriteInPlace(volume, inode, offset, data);
  for (const run of runs) {
    const start = run.index * PAGE_SIZE - offset;
    const parts = [data.subarray(Math.max(start, 0), start + run.count * PAGE_SIZE)];
    if (run.index === firstIndex) parts.unshift(before);
    if (run.index + run.count > lastIndex) parts.push(after);
    fillRun(volume, run, parts);
    appendWrite(volume, inode, run, size, volume.environment.now());
  }
  if (runs.length > 0) commit(volume, inode);
  else refreshEntry(volume, inode, overwritten[0], size);
  for (const extent of overwritten) setUpdating(volume, extent, false);
}

/** Mapped bytes past the end of a file are always zero, so growing it has nothing to clear. */
export function truncate(volume: Volume, inode: Inode, size: number): void {
  const index = Math.floor(size / PAGE_SIZE);
  const keptBytes = size % PAGE_SIZE;
  const cutPage = size < inode.size && keptBytes > 0 ? inode.pageAt(index) : 0;
  volume.beginOperation(size < inode.size ? SPACE_TO_SHRINK : SPACE_TO_CHANGE);
  if (cutPage !== 0) appendPage(volume, inode, index, readPage(volume, cutPage, 0, keptBytes), size);
  appendSetattr(volume, inode, Attribute.Size, { mode: inode.mode, size, mtime: volume.environment.now() });
  commit(volume, inode);
}

export function fallocate(volume: Volume, inode: Inode, offset: number, length: number, keepSize: boolean): void {
  const { pm } = volume;
  if (length > pm.size) throw new Errno('ENOSPC');
  const size = keepSize ? inode.size : Math.max(inode.size, offset + length);
  const mtime = volume.environment.now();
  const holes = spansNeedingPages(offset, length, (index) => !inode.pages.has(index));
  for (const run of beginWithPages(volume, holes)) {
    pm.fillNonTemporal(run.address, run.count * PAGE_SIZE, 0);
    protectPages(volume, run.address, run.count);
    pm.fence();
    appendWrite(volume, inode, run, size, mtime);
  }
  if (holes.length === 0) appendSetattr(volume, inode, Attribute.None, { mode: inode.mode, size, mtime });
  commit(volume, inode);
}

export function chmod(volume: Volume, inode: Inode, permissions: number): void {
  volume.beginOperation(SPACE_TO_CHANGE);
  const mode = (inode.mode & FileType.Mask) | permissions;
  appendSetattr(volume, inode, Attribute.Mode, { mode, size: inode.size, mtime: inode.mtime });
  commit(volume, inode);
}
