import type { CallPaths } from '../call-paths.js';
import { EventKind } from '../events.js';
import type { Tampering } from '../medium.js';
import { LINE_BYTES } from './persistency.js';
import { TracedDevice } from './traced-device.js';

/**
 * A device on which one flush, fence or persist site misbehaves, which makes a mutant of it with no change to the source.
 * The changes are `drop`, `drop-flush`, `drop-fence`, and `shorten`, which leaves out the last of several lines.
 */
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
