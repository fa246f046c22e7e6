// A key-value store with a file for each key. Afterimage brings the workloads, and knows what each call must do.
import fs from 'node:fs';
import { defineKeyValueStore } from 'afterimage';

function sync(directory: string): void {
  const descriptor = fs.openSync(directory, 'r');
  fs.fsyncSync(descriptor);
  fs.closeSync(descriptor);
}

export default defineKeyValueStore({
  name: 'file-per-key',
  medium: 'files',
  // It runs after each crash too, on the folder as the crash left it.
  mount(directory) {
    // A process that was killed may have left names that are not synced, and what is read now must last.
    sync(directory);
    const fileOf = (key: number): string => `${directory}/${key}.value`;
    return {
      get: (key: number) => (fs.existsSync(fileOf(key)) ? fs.readFileSync(fileOf(key)) : undefined),
      put(key: number, value: Uint8Array) {
        // The bytes must be on the disk before a name leads to them.
        fs.writeFileSync(`${directory}/next`, value, { flush: true });
        fs.renameSync(`${directory}/next`, fileOf(key));
        // A rename or a removal lasts only once its directory is synced.
        sync(directory);
      },
      delete(key: number) {
        // The sync is needed even if the file is gone: an earlier removal may have failed to sync.
        fs.rmSync(fileOf(key), { force: true });
        sync(directory);
      },
    };
  },
});
