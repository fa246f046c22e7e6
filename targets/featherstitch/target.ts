// Featherstitch: patches with dependencies, for soft updates or a journal on a disk.
// This is our TypeScript version of the published design, not its authors' code.
import fs from 'node:fs';
import { defineFileSystem } from 'afterimage';
import { modeOf } from '../shared/modes.js';
import { Vfs } from '../shared/vfs.js';
import { Cache } from './cache.js';
import { Inodes } from './inodes.js';
import { Journal } from './journal.js';
import { BLOCK_BYTES, BLOCK_COUNT } from './layout.js';
import { makeInode, Operations } from './operations.js';

class Featherstitch extends Vfs<Operations> {
  background(): void {
    this.inodes.background();
  }
}

export default defineFileSystem<{ mode: 'soft-updates' | 'journal' }>({
  name: 'featherstitch',
  medium: 'files',
  options: {
    mode: { default: 'soft-updates', choices: ['soft-updates', 'journal'], description: 'What orders the patches' },
  },
  guarantee: ({ kind }, { mode }) => ({
    atomicity: mode === 'journal' ? 'operation' : 'structure',
    durable: ['fsync', 'sync', 'unmount'].includes(kind),
  }),
  format(directory) {
    const descriptor = fs.openSync(`${directory}/disk`, 'w+');
    fs.ftruncateSync(descriptor, BLOCK_COUNT * BLOCK_BYTES);
    const cache = new Cache(descriptor);
    makeInode(new Inodes(cache), modeOf('directory', 0o777));
    cache.drain();
  },
  mount(directory, { options }) {
    const descriptor = fs.openSync(`${directory}/disk`, 'r+');
    // What a killed process wrote may not be on the disk yet, and new patches will count on it.
    fs.fdatasyncSync(descriptor);
    const cache = new Cache(descriptor);
    return new Featherstitch(new Operations(cache, options.mode === 'journal' ? new Journal(cache) : undefined));
  },
});
