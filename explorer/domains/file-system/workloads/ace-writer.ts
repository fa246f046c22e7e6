import { PAGE_BYTES } from '../operation.js';
import { Script } from './script.js';

export const [A, B, AC] = ['/A', '/B', '/A/C'] as const;
export const [FOO, A_FOO, BAR, A_BAR, AC_BAR] = ['/foo', '/A/foo', '/bar', '/A/bar', '/A/C/bar'] as const;

const OVERLAP_BYTES = 1024;

const isDirectory = (path: string): boolean => path === A || path === B || path === AC;

/**
 * Adds ACE's core operations to a script, each after its prerequisites. ACE's bookkeeping is incomplete, so that some
 * workloads fail on any file system. We keep its gaps, because they fix what each numbered workload is.
 */
export class AceWriter {
  readonly script: Script = new Script();
  /** Where the latest core operation starts in the script. */
  coreStart = 0;
  /** Whether each known file is open, in the order in which they became known. */
  private readonly files = new Map<string, boolean>();
  private readonly directories = new Set<string>();
  private readonly sizes = new Map<string, number>();

  creat(file: string): void {
    this.parent(file);
    this.gone(file);
    this.core().open(file);
    this.files.set(file, true);
  }

  mkdir(): void {
    if (this.directories.has(A)) {
      this.discard(A_FOO);
      this.discard(A_BAR);
      if (this.directories.delete(AC)) {
        this.discard(AC_BAR);
        this.script.rmdir(AC);
      }
      this.script.rmdir(A);
    }
    this.core().mkdir(A);
    this.directories.add(A);
  }

  rmdir(): void {
    this.made(A);
    this.core().rmdir(A);
  }

  falloc(file: string, where: 'append' | 'start' | 'extend'): void {
    const size = this.withData(file);
    const offset = { append: size, start: 0, extend: size - OVERLAP_BYTES }[where];
    const length = { append: PAGE_BYTES, start: OVERLAP_BYTES, extend: 2 * OVERLAP_BYTES }[where];
    this.core().falloc(file, 'keep-size', offset, length);
    if (where !== 'start') this.sizes.set(file, offset + length);
  }

  dwrite(file: string, where: 'append' | 'start'): void {
    if (where === 'start') {
      this.withData(file);
      this.core().dwrite(file, 0, OVERLAP_BYTES);
    } else {
      this.parent(file);
      this.opened(file);
      const size = this.sizes.get(file) ?? 0;
      this.core().dwrite(file, size, PAGE_BYTES);
      this.sizes.set(file, size + PAGE_BYTES);
    }
    this.files.set(file, false);
  }

  truncate(file: string, size: number): void {
    this.withData(file);
    this.core().truncate(file, size);
    if (size === 0) this.sizes.set(file, 0);
  }

  unlink(call: 'unlink' | 'remove', file: string): void {
    this.parent(file);
    this.opened(file);
    this.closed(file);
    this.core()[call](file);
    this.files.delete(file);
  }

  link(call: 'link' | 'symlink', from: string, to: string): void {
    this.parent(from);
    this.parent(to);
    this.opened(from);
    this.discard(to);
    this.core()[call](from, to);
    this.files.set(to, false);
  }

  rename(from: string, to: string): void {
    this.parent(from);
    this.parent(to);
    if (isDirectory(from)) {
      this.made(from);
      this.script.opendir(from).close(from);
      this.directories.delete(from);
      this.directories.add(to);
    } else {
      this.opened(from);
      this.closed(from);
      this.closed(to);
      this.files.delete(from);
      this.files.set(to, false);
    }
    this.core().rename(from, to);
  }

  closeAll(): void {
    for (const file of this.files.keys()) this.closed(file);
  }

  private core(): Script {
    this.coreStart = this.script.operations.length;
    return this.script;
  }

  private made(directory: string): void {
    if (!this.directories.has(directory)) this.script.mkdir(directory);
    this.directories.add(directory);
  }

  private parent(path: string): void {
    if (path === A_FOO || path === A_BAR || path === AC) this.made(A);
    else if (path === AC_BAR && !this.directories.has(AC)) {
      this.made(A);
      this.made(AC);
    }
  }

  private opened(file: string): void {
    if (!this.files.get(file)) this.script.open(file);
    this.files.set(file, true);
  }

  private closed(file: string): void {
    if (!this.files.get(file)) return;
    this.script.close(file);
    this.files.set(file, false);
  }

  private gone(file: string): void {
    if (this.files.delete(file)) this.script.unlink(file);
  }

  private discard(file: string): void {
    this.closed(file);
    this.gone(file);
  }

  /** Opens a file, writes to it if it never had a size, and returns that size. */
  private withData(file: string): number {
    this.parent(file);
    this.opened(file);
    if (!this.sizes.has(file)) {
      this.script.write(file, 0, PAGE_BYTES);
      this.sizes.set(file, PAGE_BYTES);
    }
    return this.sizes.get(file) as number;
  }
}
