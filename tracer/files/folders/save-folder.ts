import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError } from '../../../annotations/input-error.js';
import { pathBytes, rawOf } from '../../raw-paths.js';
import { reasonOf } from '../../reading.js';
import { removeTree } from '../../real-files.js';
import type { DiskView } from '../disk.js';
import { FolderWriter } from './folder-writer.js';

async function writeBeside(tree: DiskView, path: string, signal?: AbortSignal): Promise<void> {
  const scratch = rawOf(fs.mkdtempSync(join(dirname(path), '.afterimage-')));
  try {
    const writer = new FolderWriter(scratch, rawOf(path));
    await writer.write(tree, signal);
    fs.renameSync(pathBytes(writer.root), path);
  } finally {
    removeTree(scratch);
  }
}

/** Writes a tree as a new folder, whole or not at all. Nothing that exists is replaced, but for an empty folder. */
export async function saveFolder(tree: DiskView, name: string, signal?: AbortSignal): Promise<void> {
  const path = resolve(name);
  try {
    const existing = fs.lstatSync(path, { throwIfNoEntry: false });
    if (existing && !(existing.isDirectory() && fs.readdirSync(path).length === 0))
      throw new Error('it exists already, and the image is a new folder');
    await writeBeside(tree, path, signal);
  } catch (error) {
    throw new InputError(`cannot write ${name}: ${signal?.aborted ? 'it was interrupted' : reasonOf(error)}`);
  }
}
