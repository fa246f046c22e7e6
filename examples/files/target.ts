// A store of settings in one JSON file, and the target that checks it. Put your own store in its place.
import { open, readFile, rename, writeFile } from 'node:fs/promises';
import { defineSystem } from 'afterimage';

class Settings {
  private constructor(
    private readonly directory: string,
    public values: Record<string, string>,
  ) {}

  static async open(directory: string): Promise<Settings> {
    const text = await readFile(`${directory}/settings.json`, 'utf8').catch((error) => {
      if (error.code === 'ENOENT') return '{}';
      throw error;
    });
    return new Settings(directory, JSON.parse(text));
  }

  async set(key: string, value: string): Promise<void> {
    const file = `${this.directory}/settings.json`;
    const values = { ...this.values, [key]: value };
    // The bytes must be on the disk before a name leads to them.
    await writeFile(`${file}.tmp`, JSON.stringify(values), { flush: true });
    await rename(`${file}.tmp`, file);
    // A rename lasts only once its directory is synced.
    const directory = await open(this.directory, 'r');
    await directory.sync();
    await directory.close();
    this.values = values;
  }
}

export default defineSystem({
  name: 'settings',
  medium: 'files',
  // It runs after each crash too, on the folder as the crash left it.
  mount: (directory) => Settings.open(directory),
  operations: {
    set: {
      args: [
        ['theme', 'dark'],
        ['theme', 'light'],
        ['font', 'serif'],
      ],
      run: (settings, key, value) => settings.set(key, value),
    },
  },
  // After a crash this must be what it was before the interrupted call, or after it.
  observe: (settings) => settings.values,
});
