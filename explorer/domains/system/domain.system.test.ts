import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { sitesOf } from '../../run/fixtures/check-slots.js';
import { checkInProcess } from '../../run/in-process.js';

const cwd = fileURLToPath(new URL('./fixtures/records', import.meta.url));

const check = (target, options = {}, request = {}) =>
  checkInProcess({ target, cwd, options, workloads: ['two.calls'], fixes: false, ...request });
const bugsOf = ({ findings }) => findings.filter(({ severity }) => severity === 'bug');

describe('with no reference model', () => {
  test.each([false, true])('ids that skip after a crash are no finding (with times: %s)', async (stamps) => {
    const report = await check('.', { stamps }, { workloads: ['two.calls', 'bounded:seq2', 'random:3'] });
    expect([report.findings, report.summary.workloads]).toEqual([[], 13]);
  });

  test.each([
    ['lock survives', 'write', /throws Error "locked", but with no crash it returns 1/, 'pm.writeU64(address, value);'],
    ['ids reused', 'write', /leaves another state than with no crash: state\[\d\]\.id is \d and not \d/, 'pm.writeU64'],
    ['record unflushed', 'durability', /state\[0\]\.(id|value) is 0 and not/, 'pm.writeU64(record'],
    ['wrong value', 'operation', /breaks the invariant: a value is out of bounds/, 'pm.writeU64'],
    ['out of range', 'operation', /add one throws RangeError/, 'pm.readU64(pm.size);'],
    ['no function', 'operation', /add one throws TypeError/, 'pm.sync();'],
  ])('"%s" is found by the %s check', async (fault, name, message, site) => {
    const bugs = bugsOf(await check('.', { fault }, { workloads: ['bounded:seq2'] }));
    const found = bugs.map((bug) => [bug.check, bug.message, sitesOf(bug).join('\n')]);
    expect(found).toContainEqual([name, expect.stringMatching(message), expect.stringContaining(site)]);
  });

  test('a RangeError that is thrown on purpose is a refusal, and the report says so', async () => {
    const report = await check('.', {}, { workloads: ['full.calls'] });
    expect(report.findings).toEqual([]);
    expect(report.notes).toContainEqual(expect.stringContaining('"add one" were refused with RangeError'));
  });

  test.each(['none', 'lock survives', 'record unflushed', 'wrong value'])(
    'an async twin agrees on "%s"',
    async (fault) => {
      const findingsOf = async (target) =>
        (await check(target, { fault }, { workloads: ['bounded:seq2'] })).findings.map((one) => [
          one.check,
          one.message,
          sitesOf(one),
        ]);
      const plain = await findingsOf('.');
      expect(plain.length > 0).toBe(fault !== 'none');
      expect(await findingsOf('async.mjs')).toEqual(plain);
    },
  );
});

test('a reference model passes what is right, and finds what is wrong with no crash and after one', async () => {
  expect((await check('modelled.mjs')).findings).toEqual([]);
  expect(bugsOf(await check('modelled.mjs', { fault: 'wrong value' }))).toContainEqual(
    expect.objectContaining({
      check: 'operation',
      message: "the state is not the reference model's: state[1] is 9999 and not 200",
    }),
  );
  expect(bugsOf(await check('modelled.mjs', { fault: 'lock survives' }))).toContainEqual(
    expect.objectContaining({
      check: 'write',
      message: expect.stringContaining('but in the reference model it succeeds'),
    }),
  );
});

test.each([
  [{}, []],
  [{ buffers: false }, ['durability in append']],
  [{ tears: false }, ['stat in wipe']],
])('a guarantee is told the name of the operation: %j', async (options, expected) => {
  const report = await check('buffered.js', options, { workloads: ['buffered.calls'] });
  expect(bugsOf(report).map(({ check, operation }) => `${check} in ${operation}`)).toEqual(
    expected.length > 0 ? expect.arrayContaining(expected) : [],
  );
});

test('arguments are drawn from a fast-check arbitrary, by the seed', async () => {
  const firstBug = async (seed) =>
    bugsOf(await check('drawn.ts', {}, { workloads: ['random:3'], seed })).find(({ check }) => check === 'durability');
  const bug = await firstBug(1);
  expect(sitesOf(bug).join()).toContain('pm.write(8 * slot, bytes);');
  expect(bug.reproduction.workload).toMatch(/^set\(\d, Uint8Array\(\[(\d+, ){7}\d+\]\)\)\n$/);
  expect((await firstBug(2)).reproduction.workload).not.toBe(bug.reproduction.workload);
});
