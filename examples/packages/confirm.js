// node confirm.js PACKAGE: kills a real process while it saves a large value, and says what the package then reads.
// Nothing here is simulated, and Afterimage takes no part.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { promisify } from 'node:util';

/** A write of this size lasts long enough to be hit. */
const LARGE = 'x'.repeat(16_000_000);
const ATTEMPTS = 20;

/** Each opens a store, which reads all of it, and gives a function that saves a value. */
const STORES = {
  async nedb(directory) {
    const { default: Datastore } = await import('@seald-io/nedb');
    const db = new Datastore({ filename: `${directory}/settings.db` });
    await db.loadDatabaseAsync();
    return (value) => db.updateAsync({ _id: 'theme' }, { _id: 'theme', value }, { upsert: true });
  },
  async 'node-persist'(directory) {
    const storage = (await import('node-persist')).default.create({ dir: directory, writeQueueIntervalMs: 10 });
    await storage.init();
    await storage.data();
    return (value) => storage.setItem('theme', value);
  },
  async dirty(directory) {
    const db = new (await import('dirty')).default(`${directory}/settings.db`);
    await once(db, 'load');
    return (value) => promisify(db.set).call(db, 'theme', value);
  },
  async 'fs-extra'(directory) {
    const { outputJson, pathExists, readJson } = await import('fs-extra/esm');
    const file = `${directory}/settings.json`;
    if (await pathExists(file)) await readJson(file);
    return (value) => outputJson(file, { theme: value });
  },
};

function sizeOf(directory) {
  return readdirSync(directory).reduce((sum, name) => sum + statSync(`${directory}/${name}`).size, 0);
}

/** Gives the error of the next open, if it has one. */
async function killWhileSaving(name, directory) {
  const child = spawn(process.execPath, [process.argv[1], name, directory], { stdio: ['pipe', 'pipe', 'inherit'] });
  await once(child.stdout, 'data');
  const saved = sizeOf(directory);
  child.stdin.write('go');
  for (const end = Date.now() + 10_000; sizeOf(directory) === saved && Date.now() < end; );
  child.kill('SIGKILL');
  await once(child, 'exit');
  return STORES[name](directory).then(
    () => undefined,
    (error) => error,
  );
}

const [name, childDirectory] = process.argv.slice(2);
if (!Object.hasOwn(STORES, name)) {
  console.error(`name one of ${Object.keys(STORES).join(', ')}`);
  process.exit(2);
}
if (childDirectory) {
  const save = await STORES[name](childDirectory);
  await save('dark');
  console.log('saved');
  await once(process.stdin, 'data');
  await save(LARGE);
} else {
  let error;
  for (let attempt = 0; attempt < ATTEMPTS && !error; attempt++) {
    const directory = mkdtempSync(`${tmpdir()}/confirm-`);
    error = await killWhileSaving(name, directory);
    rmSync(directory, { recursive: true });
  }
  console.log(error ? `does not open: ${error.message.slice(0, 200)}` : `opens after each of ${ATTEMPTS} kills`);
  // Some of the stores keep a timer.
  process.exit(0);
}
