import { zeroGap } from '../pmfs/file-data.js';
import { FileWriter } from '../pmfs/file-writer.js';
import type { Inode } from '../pmfs/layout.js';
import type { Volume } from '../pmfs/volume.js';
import { commitMiddle, splitWrite } from './edges.js';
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
} from './entries.js';

/** Undoes the edges of a write that has not committed. */
function settle(entry: Entry): void {
  if (entry.state === State.Free) return;
  if (entry.state === State.Commit || !hasCommitted(entry)) applyEdges(entry);
  setState(entry, State.Free);
}

/** Saves the old bytes of a write's edges, overwrites them, and copies the blocks between. */
export class UndoingWriter extends FileWriter {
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
    const index = this.turn++ % ENTRY_COUNT;
    const entry = entryAt(pm, index);
    fillEntry(entry, inode, write, logBlockOf(pm, index));
    for (const { address, size, destination } of edgesOf(entry)) {
      pm.copy(address, destination, size);
      pm.flush(address, size);
    }
    pm.fence();
    setState(entry, State.Commit);
    for (const edge of write.edges.filter(({ address }) => address !== 0)) {
      pm.write(edge.address, edge.data);
      pm.flush(edge.address, edge.data.length);
    }
    pm.fence();
    setState(entry, State.Checkpoint);
    try {
      commitMiddle(volume, inode, write);
    } catch (error) {
      settle(entry);
      throw error;
    }
    setState(entry, State.Free);
  }
}
