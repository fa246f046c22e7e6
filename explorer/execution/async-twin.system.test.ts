import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../cli/fixtures/run-cli.js';
import { STARTER } from '../../cli/fixtures/starter.js';
import { checkInProcess } from '../run/in-process.js';

const SLOTS = readFileSync(new URL('../run/fixtures/slots/target.ts', import.meta.url), 'utf8');

/** On the same lines: the methods become async, calls of them are awaited, and each flush waits for a timer. */
function twinOf(source, methods) {
  const names = methods.join('|');
  return source
    .replace(new RegExp(`^  (private )?(${names})\\((.*)\\): (.*) \\{$`, 'gm'), '  $1async $2($3): Promise<$4> {')
    .replace(new RegExp(`this\\.(${names})\\(`, 'g'), 'await $&')
    .replace(/^ {4}(this\.)?pm\.flush\(/gm, '    await new Promise((done) => setTimeout(done, 300)); $&')
    .replace(/ implements \w+/, '')
    .replace('format(', 'async format(')
    .replace('mount: (', 'mount: async (');
}

async function findingsOf(source, request) {
  const cwd = scratchFolder({ 'target.ts': source, 'keys.txt': 'put 1\nput 1\ndelete 1\n' });
  const { findings } = await checkInProcess({ target: 'target.ts', cwd, ...request });
  return findings.map(({ id, check, severity, message, locations, fix }) => ({
    id,
    check,
    severity,
    message,
    lines: locations.map((location) => [location, ...location.callers].map(({ line }) => line)),
    fix: fix?.description,
  }));
}

test.each(['none', 'unfenced pair', 'two commits', 'mount throws', 'delete ignored'])(
  'a store and its async twin give the same findings: %s',
  async (fault) => {
    const request = { workloads: ['keys.txt'], options: { fault } };
    const findings = await findingsOf(SLOTS, request);
    expect(findings.length > 0).toBe(fault !== 'none');
    expect(await findingsOf(twinOf(SLOTS, ['put', 'get', 'delete', 'commit']), request)).toEqual(findings);
  },
);

test.each([
  ['none', '', ''],
  ['no fence', '    pm.fence();', '   '],
  ['no persist', "pm.persist(superblock, 'tail');", ''],
])('a file system and its async twin give the same findings: %s', async (fault, before, after) => {
  const source = STARTER.replace(before, after);
  const methods = [
    'append',
    'remove',
    'stat',
    'open',
    'close',
    'read',
    'write',
    'truncate',
    'mkdir',
    'rmdir',
    'unlink',
  ];
  const request = { workloads: ['ace:seq1'] };
  const findings = await findingsOf(source, request);
  expect(findings.length > 0).toBe(fault !== 'none');
  expect(await findingsOf(twinOf(source, methods), request)).toEqual(findings);
});
