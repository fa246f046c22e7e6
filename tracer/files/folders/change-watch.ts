import fs from 'node:fs';
import { pathBytes } from '../../raw-paths.js';
import type { FolderWriter } from './folder-writer.js';
import type { WrittenEntry } from './written-entry.js';

/** Up to this many entries, it is cheapest to look at them all. */
const MAX_UNWATCHED_ENTRIES = 48;
/** The kernel reports no store to a mapping. These first looks at everything learn where a checker makes them. */
const FIRST_SWEEPS = 3;
/** Later ones take at most this share of the time. */
const SWEEP_SHARE = 0.1;
/** The kernel's queue, which all watches share, drops events at four times this. */
const MAX_EVENTS = 4096;
const PATIENCE_MS = 1000;

let eventCount = 0;

/** Says which entries of a written folder another process may have changed, at a cost that is not the folder's size. */
export class ChangeWatch {
  private readonly watchers = new Map<WrittenEntry, fs.FSWatcher>();
  private readonly reported = new Set<WrittenEntry>();
  private bell: fs.FSWatcher | undefined;
  private isBroken = process.platform !== 'linux';
  private eventsSeen = 0;
  private sweeps = 0;
  private nextSweepMs = 0;

  /** `bellPath` is a free name outside the folder. */
  constructor(
    private readonly writer: FolderWriter,
    private readonly bellPath: string,
  ) {}

  /** Calls `undo` with the suspects, once all that the kernel has to report is in. */
  async withSuspects(undo: (suspects: readonly WrittenEntry[]) => void): Promise<void> {
    const { writer } = this;
    const isWatched = this.bell !== undefined && !this.isBroken && (await this.ring(this.bell));
    const isFlooded = eventCount - this.eventsSeen > MAX_EVENTS;
    const startedMs = performance.now();
    const reported = [...this.reported];
    this.reported.clear();
    this.eventsSeen = eventCount;
    if (isWatched && !isFlooded && this.sweeps >= FIRST_SWEEPS && startedMs < this.nextSweepMs) {
      undo([...reported, ...[...writer.tamperedWith].flatMap((inode) => writer.entriesOf(inode))]);
      return;
    }
    undo([...writer.holder.descendants()]);
    this.sweeps++;
    this.nextSweepMs = startedMs + (performance.now() - startedMs) / SWEEP_SHARE;
    for (const [entry, watcher] of this.watchers) if (!entry.isAttached && this.watchers.delete(entry)) watcher.close();
    if (!this.bell && !this.isBroken && writer.entryCount > MAX_UNWATCHED_ENTRIES) this.start();
  }

  private start(): void {
    fs.writeFileSync(pathBytes(this.bellPath), '');
    this.bell = this.watch(this.bellPath, () => {});
    this.writer.onDirectory = (entry) => this.add(entry);
    for (const entry of this.writer.holder.descendants()) if (entry.written.kind === 'directory') this.add(entry);
  }

  private add(directory: WrittenEntry): void {
    this.watchers.get(directory)?.close();
    const watcher = this.watch(directory.path, (name) => {
      eventCount++;
      this.reported.add(directory).add(directory.children.get(name) ?? directory);
    });
    if (watcher) this.watchers.set(directory, watcher);
  }

  /** A user may have only so many watches. */
  private watch(path: string, onChange: (name: string) => void): fs.FSWatcher | undefined {
    const giveUp = (): undefined => {
      this.isBroken = true;
    };
    if (this.isBroken) return undefined;
    try {
      const options = { persistent: false, encoding: 'latin1' } as const;
      return fs.watch(pathBytes(path), options, (_, name) => onChange(name ?? '')).on('error', giveUp);
    } catch {
      return giveUp();
    }
  }

  /** Events come in order, so all earlier ones are in once that of our own change is. */
  private ring(bell: fs.FSWatcher): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.isBroken = true;
        resolve(false);
      }, PATIENCE_MS);
      bell.once('change', () => {
        clearTimeout(timer);
        resolve(true);
      });
      fs.chmodSync(pathBytes(this.bellPath), 0o600);
    });
  }

  close(): void {
    this.isBroken = true;
    this.bell?.emit('change');
    for (const watcher of [this.bell, ...this.watchers.values()]) watcher?.close();
  }
}
