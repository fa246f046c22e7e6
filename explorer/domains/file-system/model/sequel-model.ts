import { type Mismatch, OK, type Outcome, type ReferenceModel, UNSUPPORTED } from '../../../contract/domain.js';
import { bytesBetween, NO_CONTENTS } from '../contents.js';
import type { FileOperation } from '../operation.js';
import { showPath } from '../render.js';
import type { FileSystemState } from '../state.js';
import { wrongOutcome } from './reference-model.js';

/** The first bytes past a recovered file's end. */
interface Gap {
  path: string;
  readonly start: number;
  /** By offset from `start`. */
  readonly isWritten: boolean[];
}

const GAP_BYTES = 64;

/**
 * A recovered tree may be one that no calls lead to, so a sequel is held to two rules alone: each call succeeds, and where
 * a file has grown without being written it reads as zeros.
 */
export class SequelModel implements ReferenceModel<FileOperation, FileSystemState> {
  private isOpen = false;
  /** That of the first file to be opened, unless a call before that has changed a size. */
  private gap: Gap | undefined;
  private mayFollow = true;

  constructor(
    private readonly start: FileSystemState,
    private readonly onSmallDevice: boolean,
  ) {}

  apply(operation: FileOperation, outcome: Outcome): Mismatch | undefined {
    if (operation.kind === 'open') this.isOpen = outcome === OK;
    if (outcome === OK) this.follow(operation);
    const isExcused = outcome === 'ENOSPC' ? this.onSmallDevice : outcome === 'EBADF' && !this.isOpen;
    return outcome === OK || outcome === UNSUPPORTED || isExcused ? undefined : wrongOutcome(operation, OK, outcome);
  }

  private follow(operation: FileOperation): void {
    const { gap } = this;
    if (operation.kind === 'open' && this.mayFollow) {
      const size = this.start.tree.find(({ path }) => path === operation.path)?.size;
      if (size !== undefined) this.gap = { path: operation.path, start: size, isWritten: Array(GAP_BYTES).fill(false) };
    } else if (operation.kind === 'write' && gap && operation.offset + operation.length > gap.start) {
      const from = operation.offset - gap.start;
      gap.isWritten.fill(true, Math.max(from, 0), from + operation.length);
    } else if (operation.kind === 'rename' && gap?.path === operation.from) gap.path = operation.to;
    if (operation.kind !== 'mount') this.mayFollow = false;
  }

  compare({ tree }: FileSystemState): Mismatch | undefined {
    const { gap } = this;
    const file = gap && tree.find(({ path }) => path === gap.path);
    if (!gap || !file) return undefined;
    const bytes = bytesBetween(file.contents ?? NO_CONTENTS, gap.start, gap.start + GAP_BYTES);
    const offset = bytes.findIndex((byte, at) => byte !== 0 && !gap.isWritten[at]);
    if (offset < 0) return undefined;
    const message = `${showPath(gap.path)}, once grown, shows old bytes from byte ${gap.start + offset} on`;
    return { aspect: 'contents', message, expected: 'zeros', found: 'bytes that lay past its end' };
  }
}
