import { commitMiddle, HALF_BLOCK, splitWrite } from '../adl/edges.js';
import {
  applyEdges,
  ENTRY_COUNT,
  type Entry,
  edgesOf,
  entryAt,
  fillEntry,
  hasCommitted,
  logBlockOf,
  State,
  setState,
} from '../adl/entries.js';
import { zeroGap } from '../pmfs/file-data.js';
import { FileWriter } from '../pmfs/file-writer.js';
import type { Inode } from '../pmfs/layout.js';
import type { Volume } from '../pmfs/volume.js';

/** Redoes the edges of a write that has committed, and discards those of one that has not. */
function settle(entry: Entry): void {
  if (entry.state === State.Free) return;
  if (hasCommitted(entry)) applyEdges(entry);
  setState(entry, State.Free);
}

/** Commits the blocks between a write's edges, and then overwrites the edges from the caller's own buffer. */
export class RedoingWriter extends FileWriter {
  private turn = 0;

  constructor(volume: Volume) {
    super(volume);
    for (let index = 0; index < ENTRY_COUNT; index++) settle(entryAt(volume.pm, index));
  }

  protected override writeAt(inode: Inode, offset: number, data: Uint8Array): void {
    const { volume } = this;
    const { pm } = volume;
    const write = splitWrite(inode, offset, data);
    zeroGap(inode, offset);
    if (write.middle.length === data.length) {
      commitMiddle(volume, inode, write);
      return;
    }
    // This block stands for the caller's mapped file, which the caller fills anew for each write.
    const buffer = logBlockOf(pm, 0);
    for (const [side, edge] of write.edges.entries())
      if (edge.address !== 0) pm.write(buffer + side * HALF_BLOCK, edge.data);

    const entry = entryAt(pm, this.turn++ % ENTRY_COUNT);
    fillEntry(entry, inode, write, buffer);
    for (const { address, size } of edgesOf(entry)) pm.flush(address, size);
    pm.fence();
    setState(entry, State.Commit);
    try {
      commitMiddle(volume, inode, write);
    } catch (error) {
      settle(entry);
      throw error;
    }
    applyEdges(entry);
    setState(entry, State.Free);
  }
}
