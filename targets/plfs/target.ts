// PLFS: redirect-on-write, with a redo log of pointers.
// This is our TypeScript version of the published design, not its authors' code.
import { defineFileSystem } from 'afterimage';
import { Vfs } from '../shared/vfs.js';
import { logTail } from './layout.js';
import { format, Operations } from './operations.js';

export default defineFileSystem({
  name: 'plfs',
  deviceSize: 4 * 2 ** 20,
  smallDeviceSize: 64 * 1024,
  mechanisms: [logTail],
  guarantee: () => ({ atomicity: 'file', durable: true }),
  format,
  mount: (pm) => new Vfs(new Operations(pm)),
});
