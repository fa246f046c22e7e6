import fs from 'node:fs';
import { InputError } from '../annotations/input-error.js';
import type { FolderEntry } from '../tracer/medium.js';
import { writing } from './output-file.js';

/** Writes an image as a new folder. Each entry is made afresh under a directory of the image, so no symlink is followed. */
export function saveFolder(folder: string, entries: readonly FolderEntry[]): void {
  writing(folder, () => {
    if (fs.lstatSync(folder, { throwIfNoEntry: false }))
      throw new InputError(`cannot write ${folder}: it exists, and the image needs a new folder`);
    fs.mkdirSync(folder);
    const pathOf = ({ path }: FolderEntry): Buffer => Buffer.concat([Buffer.from(`${folder}/`), path]);
    for (const entry of entries) {
      if (entry.kind === 'directory') fs.mkdirSync(pathOf(entry));
      else if (entry.kind === 'symlink') fs.symlinkSync(Buffer.from(entry.bytes), pathOf(entry));
      else fs.writeFileSync(pathOf(entry), entry.bytes, { flag: 'wx' });
    }
    for (const entry of entries.toReversed())
      if (entry.kind !== 'symlink') fs.chmodSync(pathOf(entry), entry.mode & 0o777);
  });
}
