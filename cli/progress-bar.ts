import type { Progress } from '../explorer/contract/request.js';
import { counted, printable } from './printable.js';

const BAR_COLUMNS = 20;
const REDRAW_MS = 80;
const ERASE_LINE = '\r\x1b[K';

interface Terminal {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** One line that is drawn over and over. It writes nothing unless it is on a terminal. */
export class ProgressBar {
  private drawnAtMs = Number.NEGATIVE_INFINITY;
  private drawnLabel: string | undefined;

  constructor(private readonly terminal: Terminal = process.stderr) {}

  /** With a `total` of 0 there is no bar, only the label. */
  draw(label: string, done: number, total: number, detail = ''): void {
    if (!this.terminal.isTTY || process.env.TERM === 'dumb') return;
    const nowMs = performance.now();
    if (label === this.drawnLabel && nowMs - this.drawnAtMs < REDRAW_MS) return;
    this.drawnAtMs = nowMs;
    this.drawnLabel = label;
    const filled = Math.floor(Math.min(done / total, 1) * BAR_COLUMNS);
    const bar = total > 0 ? ` [${'#'.repeat(filled).padEnd(BAR_COLUMNS, '-')}] ${done}/${total} ${detail}` : '...';
    // A line that wrapped could not be erased.
    this.terminal.write(ERASE_LINE + printable(label + bar).slice(0, (this.terminal.columns || 80) - 1));
  }

  show({ phase, done, total, crashStates, findings }: Progress): void {
    this.draw(
      phase,
      done,
      phase === 'instrumenting' ? 0 : total,
      `${counted(crashStates, 'crash state')}, ${counted(findings, 'finding')}`,
    );
  }

  clear(): void {
    if (this.drawnLabel !== undefined) this.terminal.write(ERASE_LINE);
    this.drawnLabel = undefined;
  }
}
