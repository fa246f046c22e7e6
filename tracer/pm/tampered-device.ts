import type { CallPaths } from '../call-paths.js';
import { EventKind, LINE_BYTES } from '../events.js';
import { TracedDevice } from './traced-device.js';

/** A fault in one flush, fence or persist site. `shorten` leaves out the last line of a flush that has several. */
export interface Tampering {
  readonly site: number;
  readonly change: 'drop' | 'drop-flush' | 'drop-fence' | 'shorten';
}

/** A device on which one site misbehaves, which makes a mutant of it with no change to the source. */
export class TamperedDevice extends TracedDevice {
  constructor(
    buffer: ArrayBuffer,
    paths: CallPaths,
    private readonly tampering: Tampering,
  ) {
    super(buffer, paths);
  }

  override order(kind: EventKind, address: number, length: number): void {
    const { site, change } = this.tampering;
    const isFence = kind === EventKind.Fence;
    if (this.paths.site[this.paths.current] !== site) super.order(kind, address, length);
    else if (change === 'shorten' && !isFence) {
      const lastLine = (address + length - 1) & -LINE_BYTES;
      super.order(kind, address, lastLine > address ? lastLine - address : length);
    } else if (change !== 'drop' && change !== (isFence ? 'drop-fence' : 'drop-flush')) {
      super.order(kind, address, length);
    }
  }
}
