import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { ImageMemo } from '../execution/image-memo.js';
import { Machine } from '../execution/machine.js';
import { checkInProcess } from './in-process.js';

const SOURCE = readFileSync(new URL('./fixtures/recovering/stale-mark.ts', import.meta.url), 'utf8');
const cwd = mkdtempSync(join(tmpdir(), 'afterimage-reads-'));
afterAll(() => rmSync(cwd, { recursive: true }));
afterEach(() => vi.restoreAllMocks());

function checkReading(body, kept = '') {
  const text = SOURCE.replace('return 0;', `const { pm } = this; ${body}`).replace(
    'readonly pm: Pm) {}',
    `readonly pm: Pm) { ${kept} }`,
  );
  writeFileSync(join(cwd, 'target.ts'), text);
  writeFileSync(join(cwd, 'one.kv'), 'put 1\n');
  return checkInProcess({
    target: 'target.ts',
    cwd,
    workloads: ['one.kv'],
    fixes: false,
    shrink: false,
    recoveryDepth: 0,
  });
}

function forgetAll() {
  vi.spyOn(ImageMemo.prototype, 'after').mockReturnValue(undefined);
}

test('images that differ in what nothing reads pass, and share their checks', async () => {
  const calls = vi.spyOn(Machine.prototype, 'call');
  expect((await checkReading('return 0;')).findings).toEqual([]);
  const remembering = calls.mock.calls.length;
  calls.mockClear();
  forgetAll();
  await checkReading('return 0;');
  expect(remembering).toBeLessThan(0.8 * calls.mock.calls.length);
});

test.each([
  ['return Mark.at(pm, MARK).mark;'],
  ['return Forms.at(pm, MARK).words.get(0);'],
  ['return Forms.at(pm, 0).raw[1];'],
  ['return pm.readU8(MARK + 1);'],
  ['return pm.readU16(MARK);'],
  ['return pm.readU32(MARK - 2);'],
  ['return pm.readU64(MARK - 4);'],
  ['return pm.fetchAdd(MARK, 0);'],
  ['return pm.bytes[MARK + 1];'],
  ["return pm['bytes'][MARK + 1];"],
  ['return pm?.bytes[MARK + 1];'],
  ['return pm.bytes.subarray(MARK, MARK + 2)[1];'],
  ['return pm.bytes.slice(MARK, MARK + 2)[1];'],
  ['return pm.view.getUint8(MARK + 1);'],
  ['return new Uint8Array(pm.buffer, MARK, 2)[1];'],
  ['return Buffer.from(pm.buffer)[MARK + 1];'],
  ['return new Uint8Array(pm.buffer.slice(MARK, MARK + 2))[1];'],
  ['return new DataView(Pair.at(pm, 512).value.buffer).getUint8(MARK + 1);'],
  ["const name = 'bytes'; return pm[name][MARK + 1];"],
  ["const pick = <O, K extends keyof O>(o: O, k: K) => o[k]; return pick(pm, 'bytes')[MARK + 1];"],
  ["const name = 'buffer'; return new Uint8Array(Pair.at(pm, 512).value[name])[MARK + 1];"],
  ["return Reflect.get(pm, 'bytes')[MARK + 1];"],
  ["const { ['bytes']: all } = pm; return all[MARK + 1];"],
  ['return Object.values(pm).find((one) => one instanceof Uint8Array)?.[MARK + 1] ?? 0;'],
  ['return new Uint8Array(structuredClone(Pair.at(pm, 512).value).buffer)[MARK + 1];'],
  ['const { view } = pm; return view.getUint8(MARK + 1);'],
  ['let all: Uint8Array; ({ bytes: all } = pm); return all[MARK + 1];'],
  ['pm.copy(SPARE, MARK, 2); pm.persist(SPARE, 2); return pm.readU16(SPARE);'],
  ['Forms.at(pm, 0).nested = Mark.at(pm, MARK); pm.persist(SPARE, 3); return pm.readU16(SPARE);'],
  ['pm.atomic(Mark.at(pm, MARK), { before: 0, after: 0 }); return pm.readU32(MARK);'],
  ['pm.writeU8(MARK, 0); pm.writeU16(MARK + 2, 0); return pm.readU32(MARK);'],
  ['return this.kept?.[1] ?? 0;', 'this.kept = pm.bytes.subarray(MARK, MARK + 2);'],
])('a stale mark is found if a put does %s', async (body, kept) => {
  const { findings } = await checkReading(body, kept);
  expect(findings).toContainEqual(
    expect.objectContaining({ severity: 'bug', message: expect.stringContaining('a put is under way') }),
  );
  forgetAll();
  expect(findings).toEqual((await checkReading(body, kept)).findings);
});

test.each([
  ['pmfs', 'pmfs-truncate-list-before-allocator', 'extended:orphans'],
  ['nova', 'nova-rename-deletes-in-place', 'extended:renames'],
  ['zcl', 'zcl-buffer-unflushed', 'extended:truncates'],
  ['midas', undefined, 'bounded:seq1'],
  ['slm-db', 'slm-db-memtable-freed-early', 'bounded:seq1'],
  ['bolt', undefined, 'bounded:seq1'],
])('the report on %s with %s is the same if nothing is remembered', async (target, bug, workload) => {
  const reportOf = async () => {
    const report = await checkInProcess({ target, bug, workloads: [workload], fixes: false, shrink: false });
    return { ...report, summary: { ...report.summary, durationMs: 0 } };
  };
  const remembering = await reportOf();
  forgetAll();
  expect(remembering).toEqual(await reportOf());
});
