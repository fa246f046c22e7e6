import { defineSystem } from 'afterimage';
import Dirty from 'dirty';
import { SETTINGS } from './calls.js';

export default defineSystem({
  name: 'dirty',
  medium: 'files',
  mount: (directory) =>
    new Promise((resolve, reject) => {
      const db = new Dirty(`${directory}/settings.db`);
      db.on('error', reject).on('load', () => resolve(db));
    }),
  operations: {
    set: {
      args: SETTINGS,
      run: (db, key, value) =>
        new Promise((resolve, reject) => db.set(key, value, (error) => (error ? reject(error) : resolve()))),
    },
  },
  observe: (db) => ({ theme: db.get('theme'), notes: db.get('notes') }),
});
