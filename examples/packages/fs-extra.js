import { existsSync, readFileSync } from 'node:fs';
import { defineSystem } from 'afterimage';
import { outputJson } from 'fs-extra/esm';
import { SETTINGS } from './calls.js';

const read = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {});

export default defineSystem({
  name: 'fs-extra',
  medium: 'files',
  mount: (directory) => `${directory}/settings.json`,
  operations: {
    set: { args: SETTINGS, run: (file, key, value) => outputJson(file, { ...read(file), [key]: value }) },
  },
  observe: read,
});
