import { defineSystem } from 'afterimage';
import { Low } from 'lowdb';
import { JSONFile } from 'lowdb/node';
import { SETTINGS } from './calls.js';

export default defineSystem({
  name: 'lowdb',
  medium: 'files',
  // Not `JSONFilePreset`, which writes nothing when NODE_ENV is `test`.
  async mount(directory) {
    const db = new Low(new JSONFile(`${directory}/db.json`), {});
    await db.read();
    return db;
  },
  operations: {
    set: { args: SETTINGS, run: (db, key, value) => db.update((data) => Object.assign(data, { [key]: value })) },
  },
  observe: (db) => db.data,
});
