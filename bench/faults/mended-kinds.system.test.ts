// Probe faults that need the middle of a value lost, or a file grown over old bytes, each on its own workload.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ELSEWHERE } from './elsewhere.js';
import { checkEdited } from './fault.js';
import { IN_RECOVERY } from './in-recovery.js';

test.each([
  ['update-judged-done-by-its-ends', 'stat', /key 10 has a wrong value/],
  ['short-write-leaves-gap', 'write', /shows old bytes/],
  ['fallocate-leaves-gap', 'write', /shows old bytes/],
])('%s fails %s', async (name, check, message) => {
  const fault = [...IN_RECOVERY, ...ELSEWHERE].find((one) => one.name === name);
  const folder = mkdtempSync(join(tmpdir(), 'afterimage-fault-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'workload'), fault.shownBy.join('\n'));
  const { findings } = await checkEdited(fault, { workloads: [join(folder, 'workload')] });
  expect(findings[0]).toMatchObject({ check, message: expect.stringMatching(message) });
});

test('a rollback that ignores a wrapped ring is found by the family of transactions', async () => {
  const loop = 'offset !== tail; offset = (offset + UndoEntry.size) % size';
  const edits = [['midas/undo-log.ts', loop, 'offset < tail; offset += UndoEntry.size']] as const;
  const { findings } = await checkEdited({ target: 'midas', edits }, { workloads: ['extended:transactions'] });
  expect(findings[0]).toMatchObject({ check: 'stat', message: expect.stringMatching(/only partly applied/) });
});

test('an image that fails its sequel in one way and its write check in another is a bug, and no error', async () => {
  const opened = '(body) => this.apply(decodeEdit(wordsIn(body))));';
  const edits = [['bolt/versions.ts', opened, `${opened} this.lastNumber = this.wal;`]] as const;
  const { findings } = await checkEdited({ target: 'bolt', edits }, { workloads: ['extended:remounts'] });
  expect(findings[0]).toMatchObject({ severity: 'bug', message: expect.stringMatching(/table \d+ is damaged/) });
});
