import { formatVolume, mountVolume, requireWorkableSize } from '../nova/lifecycle.js';
import { Nova } from '../nova/nova.js';
import { Vfs } from '../shared/vfs.js';
import { audit } from './audit.js';
import { deduplicateNext } from './dedup-step.js';
import { DedupeFlag, FACT_START } from './layout.js';
import { formatSavedQueue, saveQueue, takeSavedQueue } from './queue.js';
import { recover } from './recovery.js';
import type { DedupVolume } from './volume.js';

/** NOVA's operations. A write is not slowed by hashing: it only leaves its entries in the queue. */
class Denova extends Nova {
  constructor(override readonly volume: DedupVolume) {
    super(volume);
  }

  override write(ino: number, offset: number, data: Uint8Array, append: boolean): void {
    const entries = this.volume.appendFlagged(() => super.write(ino, offset, data, append), DedupeFlag.Needed);
    for (const entry of entries) this.volume.queue.push({ ino, entry });
  }

  override evict(ino: number): void {
    this.volume.queue = this.volume.queue.filter((item) => item.ino !== ino);
    super.evict(ino);
  }

  /** Without a saved queue the volume is not marked clean, and the next mount finds the entries by their flags. */
  override unmount(): void {
    if (saveQueue(this.volume)) super.unmount();
  }

  override owns(address: number): boolean {
    const { fact, geometry } = this.volume;
    return address >= FACT_START && address < geometry.start ? fact.owns(address) : super.owns(address);
  }

  audit(): void {
    audit(this.volume);
  }
}

/** The system calls and the deduplication daemon. There are no snapshots. */
export class DenovaVfs extends Vfs<Denova> {
  background(): void {
    deduplicateNext(this.inodes.volume);
  }
}

export function formatDenova(volume: DedupVolume): void {
  requireWorkableSize(volume);
  volume.fact.format();
  formatSavedQueue(volume);
  formatVolume(volume);
}

export function mountDenova(volume: DedupVolume): DenovaVfs {
  const isClean = mountVolume(volume);
  takeSavedQueue(volume, isClean);
  if (!isClean) recover(volume);
  return new DenovaVfs(new Denova(volume));
}
