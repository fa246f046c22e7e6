import fs from 'node:fs';
import { join } from 'node:path';
import type { ImageOnDisk } from '../../log.js';
import { PLACEHOLDER } from '../../placeholder.js';
import { rawOf } from '../../raw-paths.js';
import { removeTree } from '../../real-files.js';
import type { FilePlan } from '../crash-point.js';
import type { DiskView } from '../disk.js';
import { ChangeWatch } from '../folders/change-watch.js';
import { FolderWriter } from '../folders/folder-writer.js';
import { shown } from '../folders/names.js';
import type { CrashImages } from '../images.js';
import type { Output } from './output.js';

export interface FolderSource {
  readonly first: DiskView;
  readonly images: Pick<CrashImages, 'viewOf' | 'differenceOf'>;
  readonly output: Pick<Output, 'after'>;
}

/** A folder that holds one crash image after another. Only what differs is written, or what the checker has changed. */
export class ImageFolder implements ImageOnDisk {
  readonly path: string;
  readonly alias: string = PLACEHOLDER;
  private readonly writer: FolderWriter;
  private readonly watch: ChangeWatch;
  private readonly closing = new AbortController();
  private held: FilePlan | undefined;

  /** `scratch` is for this image alone. */
  constructor(
    private readonly source: FolderSource,
    private readonly scratch: string,
  ) {
    this.writer = new FolderWriter(rawOf(scratch));
    this.watch = new ChangeWatch(this.writer, rawOf(join(scratch, 'bell')));
    this.path = shown(this.writer.root);
  }

  async show(plan: FilePlan): Promise<void> {
    const { first, images } = this.source;
    const { signal } = this.closing;
    if (!this.held) await this.writer.write(first, signal);
    await this.watch.withSuspects((suspects) => {
      signal.throwIfAborted();
      this.writer.update(images.viewOf(plan), images.differenceOf(this.held, plan), suspects);
    });
    this.held = plan;
  }

  environmentAfter(count: number): Record<string, string> {
    const file = join(this.scratch, 'output');
    removeTree(rawOf(file));
    fs.writeFileSync(file, this.source.output.after(count), { flag: 'wx', mode: 0o400 });
    return { AFTERIMAGE_OUTPUT: file };
  }

  close(): void {
    this.closing.abort();
    this.watch.close();
  }
}
