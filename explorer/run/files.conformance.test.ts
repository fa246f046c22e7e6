import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT, scratchFolder } from '../../cli/fixtures/run-cli.js';
import { checkInProcess } from './in-process.js';

const CASES = join(ROOT, '../shared/cases/files');

async function severitiesOf(store: string, model?: 'kill') {
  const target = `import { defineSystem } from 'afterimage';
    import { open } from './store.mjs';
    export default defineSystem({
      name: 'case',
      medium: 'files',
      mount: open,
      unmount: (store) => store.close(),
      operations: { put: { args: [['a', 'one'], ['b', 'two']], run: (store, key, value) => store.put(key, value) } },
      observe: async (store) => [await store.get('a'), await store.get('b')],
    });`;
  const cwd = scratchFolder({ 'target.mjs': target, 'store.mjs': readFileSync(store) });
  const { findings } = await checkInProcess({ target: 'target.mjs', cwd, model, shrink: false, fixes: false });
  return findings.map(({ severity }) => severity).filter((severity) => severity !== 'performance');
}

describe.each(readdirSync(CASES))('%s', (name) => {
  const { needs } = JSON.parse(readFileSync(join(CASES, name, 'case.json'), 'utf8'));

  test(`is a bug, and needs ${needs}`, async () => {
    const faulty = join(CASES, name, 'faulty.mjs');
    expect(await severitiesOf(faulty)).toContain('bug');
    expect((await severitiesOf(faulty, 'kill')).includes('bug')).toBe(needs === 'kill');
  });

  test('passes once it is correct', async () => {
    expect(await severitiesOf(join(CASES, name, 'correct.mjs'))).toEqual([]);
  });
});
