import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { checkInProcess } from '../../run/in-process.js';

const BUFFERED = fileURLToPath(new URL('fixtures/buffered-store.ts', import.meta.url));
const STARTER = fileURLToPath(new URL('../../../examples/key-value/target.ts', import.meta.url));

async function bugsOf(request) {
  const { findings, summary } = await checkInProcess({ fixes: false, ...request });
  expect(summary.crashStates).toBeGreaterThan(0);
  return findings.filter(({ severity }) => severity !== 'performance');
}

describe('a store without scan that is durable only at a sync', () => {
  const check = (fault) => bugsOf({ target: BUFFERED, workloads: ['bounded:seq2', 'random:20'], options: { fault } });

  it('may lose what came after the last sync', async () => {
    expect(await check('none')).toEqual([]);
  });

  it.each(['sync-unflushed', 'claims-too-much'])('fails with %s', async (fault) => {
    const expected = { check: 'durability', message: expect.stringMatching(/^key \d+ is missing/) };
    expect(await check(fault)).toContainEqual(expect.objectContaining(expected));
  });
});

describe('the starter', () => {
  it('passes its default workloads', async () => {
    expect(await bugsOf({ target: STARTER })).toEqual([]);
  });

  it('fails without its fence, on a workload file that is shrunk to one put', async () => {
    const cwd = mkdtempSync(join(tmpdir(), 'afterimage-'));
    onTestFinished(() => rmSync(cwd, { recursive: true }));
    writeFileSync(join(cwd, 'target.ts'), readFileSync(STARTER, 'utf8').replace('    pm.fence();\n', ''));
    writeFileSync(join(cwd, 'steps.kv'), Buffer.from('\ufeffGET 1..3\r\nremount\r\nput 7\r\n', 'utf16le'));
    const [bug] = await bugsOf({ target: 'target.ts', workloads: ['steps.kv'], cwd });
    expect(bug).toMatchObject({
      severity: 'bug',
      invariant: { rule: 'ordering' },
      reproduction: { workload: 'put 7\n' },
    });
  });
});
