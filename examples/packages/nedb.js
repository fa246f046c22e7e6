import Datastore from '@seald-io/nedb';
import { defineSystem } from 'afterimage';
import { SETTINGS } from './calls.js';

export default defineSystem({
  name: 'nedb',
  medium: 'files',
  async mount(directory) {
    const db = new Datastore({ filename: `${directory}/settings.db` });
    await db.loadDatabaseAsync();
    return db;
  },
  operations: {
    set: { args: SETTINGS, run: (db, _id, value) => db.updateAsync({ _id }, { _id, value }, { upsert: true }) },
    compact: { run: (db) => db.compactDatafileAsync() },
  },
  observe: (db) => db.findAsync({}).sort({ _id: 1 }),
});
