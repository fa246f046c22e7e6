import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { Random } from '../../../../tracer/random.js';
import { checkInProcess } from '../../in-process.js';

const target = fileURLToPath(new URL('fixtures/programs.ts', import.meta.url));
const MAX_STEPS = 7;

/** Every pair, from the empty state and after each operation, pre-empted at every step. */
const folder = mkdtempSync(join(tmpdir(), 'afterimage-schedules-'));
afterAll(() => rmSync(folder, { recursive: true }));
for (const before of ['', 'a', 'b', 'c']) {
  for (const [first, second] of ['aa', 'ab', 'ac', 'ba', 'bb', 'bc', 'ca', 'cb', 'cc']) {
    for (let step = 1; step <= MAX_STEPS; step++) {
      const text = `${before}\n${first}\n${second}\noverlap at step ${step}\n`;
      writeFileSync(join(folder, `${before}-${first}${second}${step}.calls`), text);
    }
  }
}

function programOf(random, writes) {
  const cell = random.below(3);
  const steps = [`r${random.below(3)}`, ...(writes ? [`w${cell}`, `c${cell}`, 's0'] : [])];
  for (const lock of random.pick([[0], [0], [0], [0], [0, 1], [1, 0], [1], []])) {
    const isRight = random.below(4) > 0;
    const from = isRight ? 0 : random.below(steps.length);
    steps.splice(isRight ? steps.length : from + 1 + random.below(steps.length - from), 0, `u${lock}`);
    steps.splice(from, 0, `l${lock}`);
  }
  return steps.join(' ');
}

/** The pairs of operations that go wrong. */
async function failingPairs(programs, request) {
  const { findings } = await checkInProcess({
    target,
    options: { programs },
    shrink: false,
    fixes: false,
    recoveryDepth: 0,
    ...request,
  });
  const routes = findings.flatMap(({ routes = [] }) => routes);
  return new Set(routes.flatMap((route) => /\b(\w) with (\w)$/.exec(route)?.slice(1).sort().join('') ?? []));
}

test('on seeded programs, the default schedules find all that an enumeration finds (seeds 1 to 8)', async () => {
  let faulty = 0;
  for (let seed = 1; seed <= 8; seed++) {
    const random = new Random(seed);
    const programs = [true, true, false].map((writes) => programOf(random, writes)).join(',');
    const enumerated = await failingPairs(programs, { workloads: [folder] });
    const byDefault = await failingPairs(programs, { workloads: ['overlap:bounded:seq2'] });
    expect([programs, [...enumerated].filter((pair) => !byDefault.has(pair))]).toEqual([programs, []]);
    expect([programs, byDefault.size > 0]).toEqual([programs, enumerated.size > 0]);
    faulty += Number(enumerated.size > 0);
  }
  expect(faulty).toSatisfy((count) => count >= 3 && count < 8);
});
