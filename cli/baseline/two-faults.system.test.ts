import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { checkLedger, ledgerFolder } from '../../explorer/findings/fixtures/ledgers.js';
import { acceptedBy, applyBaseline, updatedBaseline } from './baseline.js';

const SUM = 'a.value + b.value + c.value + d.value';
const ORDER = 'b.value > a.value || d.value > c.value';
const transfer = (from, to, amount) =>
  `${from}.value -= ${amount}; pm.persist(${from}); ${to}.value += ${amount}; pm.persist(${to});`;
const ADD = 'function add(cell: typeof a, amount: number) { cell.value += amount; pm.persist(cell); }';
const BUMP = 'function bump(cell: typeof a) { cell.value += 1; pm.flush(cell); }';
const SET = 'function set(cell: typeof a) { cell.value += 1; }';
const BANK = { isDamaged: SUM, charge: transfer('a', 'b', 1) };
const SECOND_TRANSFER = { refund: transfer('c', 'd', 500) };

const problems = ({ findings }) => findings.filter(({ severity }) => severity !== 'performance');
const functionsOf = ({ locations }) => locations.flatMap((one) => [one, ...one.callers].map((frame) => frame.function));

/** The findings of `later` that fail under a baseline made from `earlier`. */
async function news(earlier, later, request = {}) {
  const entries = updatedBaseline(
    [],
    [await checkLedger(earlier, { accepted: [], updatesBaseline: true, ...request, bail: false })],
    'warning',
  );
  expect(entries).not.toEqual([]);
  const [report] = applyBaseline([await checkLedger(later, { accepted: acceptedBy(entries), ...request })], entries);
  return problems(report).filter(({ accepted }) => !accepted);
}

describe('two faults are two findings, and a baseline of the first fails on the second', () => {
  test.each([
    ['at one throw', BANK, SECOND_TRANSFER],
    [
      'through one helper that persists',
      { isDamaged: SUM, helpers: ADD, charge: 'add(a, -1); add(b, 1);' },
      { refund: 'add(c, -5); add(d, 5);' },
    ],
    [
      'through one helper that flushes',
      { isDamaged: ORDER, helpers: BUMP, charge: 'bump(a); bump(b); pm.fence();' },
      { refund: 'bump(c); bump(d); pm.fence();' },
    ],
    [
      'through one helper that stores',
      { isDamaged: ORDER, helpers: SET, charge: 'set(a); set(b); pm.persist(b); pm.persist(a);' },
      { refund: 'set(c); set(d); pm.persist(d); pm.persist(c);' },
    ],
    [
      'in a mount that throws',
      { ...BANK, isDamaged: 'false', recover: `if (${SUM}) throw new Error('off');` },
      SECOND_TRANSFER,
    ],
    [
      'that last',
      { isDamaged: SUM, helpers: ADD, charge: 'add(a, -1);', workload: 'delete 1\nput 1\n' },
      { refund: 'add(c, -5);', charge: 'add(c, -c.value); add(a, -1);' },
    ],
    [
      'that are warnings',
      { isDamaged: 'false', helpers: SET, charge: 'set(a); set(b); pm.persist(b);' },
      { refund: 'set(c);' },
    ],
  ])('%s', async (_, earlier, change) => {
    const later = { ...earlier, ...change };
    const found = await news(earlier, later);
    expect(found.map((finding) => functionsOf(finding).includes('refund'))).toContain(true);
    const known = problems(await checkLedger(earlier));
    expect(known).toHaveLength(1);
    expect(found.map(({ id }) => id)).not.toContain(known[0].id);
  });

  test.each([
    ['windows', BANK, transfer('c', 'd', 5)],
    [
      'missing flushes',
      { isDamaged: ORDER, charge: 'a.value++; b.value++; pm.persist(b); pm.persist(a);' },
      'c.value++; d.value++; pm.persist(d); pm.persist(c);',
    ],
  ])('%s in one function', async (_, earlier, more) => {
    const later = { ...earlier, charge: `${earlier.charge}\n${more}` };
    const found = await news(earlier, later);
    expect(found.map(({ locations }) => locations[0].address)).toEqual([128]);
    expect(problems(await checkLedger(later))).toHaveLength(2);
  });
});

describe('the search goes on behind an accepted finding', () => {
  test('past many in one operation', async () => {
    const charge = Array.from({ length: 10 }, (_, index) => transfer('a', 'b', index + 1)).join('\n');
    const found = await news({ ...BANK, charge }, { ...BANK, charge: charge + transfer('c', 'd', 5) });
    expect(found.map(({ locations }) => locations[0].address)).toEqual([128]);
  });

  test('in an operation that inherits its damage', async () => {
    const earlier = { isDamaged: SUM, charge: 'a.value -= 1; pm.persist(a);' };
    const found = await news(earlier, { ...earlier, ...SECOND_TRANSFER });
    expect(found.flatMap(functionsOf)).toContain('refund');
  });

  test('with --bail', async () => {
    const found = await news(BANK, { ...BANK, ...SECOND_TRANSFER }, { bail: true });
    expect(found.flatMap(functionsOf)).toContain('refund');
  });

  test('past recoveries that never end', async () => {
    const charge = Array.from({ length: 10 }, (_, index) => transfer('a', 'b', index + 1)).join('\n');
    const earlier = { isDamaged: SUM, charge, recover: 'while (a.value + b.value) pm.readU8(0);' };
    const found = await news(earlier, { ...earlier, charge: charge + transfer('c', 'd', 5) });
    expect(found.map(({ locations }) => locations[0].address)).toEqual([128]);
  });

  test('to a new caller of a helper that may be the one at fault', async () => {
    const earlier = { isDamaged: ORDER, helpers: BUMP, charge: 'bump(a); bump(b);' };
    const found = await news(earlier, { ...earlier, refund: 'bump(c); bump(d);' });
    expect(found.flatMap(functionsOf)).toContain('refund');
  });

  test('to a second caller that fails at the same throw with no crash', async () => {
    const helpers = "function insist(isSound: boolean) { if (!isSound) throw new Error('unsound'); }";
    const earlier = { isDamaged: 'false', helpers, charge: 'insist(false);', workload: 'delete 1\nput 1\n' };
    const found = await news(earlier, { ...earlier, refund: 'insist(false);' });
    expect(found.flatMap(functionsOf)).toContain('refund');
  });
});

describe('one fault', () => {
  const MOVE = `function move(from: typeof a, to: typeof a) { ${transfer('from', 'to', 1)} }`;
  const SAVE = 'function save(cell: typeof a) { pm.flush(cell); }';
  test.each([
    ['a window', { isDamaged: SUM, helpers: MOVE, charge: 'move(a, b);', refund: 'move(c, d);' }],
    [
      'a missing fence',
      {
        isDamaged: ORDER,
        helpers: SAVE,
        charge: 'a.value++; save(a); b.value++; save(b);',
        refund: 'c.value++; save(c); d.value++; save(d);',
      },
    ],
  ])('in a helper is one finding with one id in every workload: %s', async (_, ledger) => {
    const idsIn = async (workload) => problems(await checkLedger({ ...ledger, workload })).map(({ id }) => id);
    const ids = await idsIn('put 1\ndelete 1\n');
    expect(ids).toHaveLength(1);
    expect(await idsIn('delete 1\nput 2\n')).toEqual(ids);
  });

  test('is one finding, though its two stores can also be reordered', async () => {
    const charge = 'a.value -= 1; b.value += 1; pm.flush(a); pm.persist(b);';
    const found = problems(await checkLedger({ isDamaged: 'Math.abs(a.value + b.value)', charge }));
    expect(found.map(({ locations }) => locations[0].role)).toEqual(['kept']);
  });

  test('that lasts is one finding, though later operations inherit it', async () => {
    const report = await checkLedger({ isDamaged: SUM, charge: 'a.value -= 1; pm.persist(a);' });
    expect(problems(report).map(({ operation }) => operation)).toEqual(['put']);
  });

  test('stays accepted through unrelated edits', async () => {
    const edited = {
      ...BANK,
      base: 1024,
      helpers: `// Moved.\n\n${ADD}`,
      charge: `add(e, 1);\n${transfer('a', 'b', 2).replaceAll(' ', '\n  ')}`,
      refund: 'add(f, 1);',
    };
    expect(await news(BANK, edited)).toEqual([]);
  });
});

describe('the command', () => {
  const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
  const CHECK = [MAIN, 'check', 'target.ts', '-w', 'workload.kv', '-j', '1', '--baseline'];
  const check = (cwd, ...args) => spawnSync(process.execPath, [...CHECK, ...args], { cwd, encoding: 'utf8' });

  test('exits 1 and names the second fault', () => {
    const earlier = ledgerFolder(BANK);
    const baseline = join(earlier, 'baseline.json');
    expect(check(earlier, baseline)).toMatchObject({ status: 2, stderr: expect.stringContaining('--update-baseline') });
    execFileSync(process.execPath, [...CHECK, baseline, '--update-baseline'], { cwd: earlier, stdio: 'ignore' });
    const later = ledgerFolder({ ...BANK, ...SECOND_TRANSFER });
    expect(check(later, baseline)).toMatchObject({ status: 1, stdout: expect.stringContaining('refund') });
  });

  test('accepts what a baseline of version 1 accepted, says to update it, and does', () => {
    const folder = ledgerFolder({ ...BANK, ...SECOND_TRANSFER });
    const baseline = join(folder, 'baseline.json');
    // The id that both faults have in version 1.
    const entry = { target: 'ledger', id: '6f014e3a697d', severity: 'bug', reason: 'Known.' };
    writeFileSync(baseline, JSON.stringify({ version: 1, accepted: [entry] }));
    expect(check(folder, baseline, '--bail')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('--update-baseline'),
    });
    expect(check(folder, baseline, '--update-baseline').status).toBe(0);
    const { version, accepted } = JSON.parse(readFileSync(baseline, 'utf8'));
    expect([version, ...accepted.map(({ reason, former }) => former ?? reason)]).toEqual([2, 'Known.', 'Known.']);
  });
});
