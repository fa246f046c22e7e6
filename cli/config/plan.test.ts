import path from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { define } from '../commands/check.js';
import { scratchFolder } from '../fixtures/run-cli.js';
import { combine, planCheck } from './plan.js';

const CONFIG = {
  targets: ['nova', { target: './fs', seed: 2, options: { b: 2 } }],
  seed: 1,
  dedupe: false,
  options: { a: 1, b: 1 },
  failOn: 'bug',
  baseline: 'b.json',
  format: 'github',
  outputs: { json: 'r.json', sarif: 'r.sarif' },
};

function planOf(...args) {
  const command = new Command().exitOverride();
  define(command);
  return planCheck(command.parse(args, { from: 'user' }));
}

test("flags lie over a target's settings, and those over the shared ones", () => {
  expect(combine(CONFIG, undefined, { options: { a: '3' } }, {}).requests).toEqual([
    { target: 'nova', seed: 1, dedupe: false, options: { a: '3', b: 1 } },
    { target: './fs', seed: 2, dedupe: false, options: { a: '3', b: 2 } },
  ]);
});

test('a named target is the only one checked, with its own settings if it has any', () => {
  expect(combine(CONFIG, 'fs/target.ts', {}, {}).requests).toMatchObject([{ target: 'fs/target.ts', seed: 2 }]);
  expect(combine(CONFIG, 'pmfs', {}, {}).requests).toMatchObject([{ target: 'pmfs', seed: 1 }]);
});

test('output flags override the config', () => {
  const { targets, seed, dedupe, options, outputs, ...rest } = CONFIG;
  expect(combine(CONFIG, 'nova', {}, {}).output).toEqual({ ...rest, report: outputs });
  const flags = { failOn: 'warning', baseline: false, output: './r.json', report: { sarif: 's.sarif' } };
  expect(combine(CONFIG, 'nova', {}, flags).output).toEqual(flags);
});

test('every run flag reaches the request, and none that was left out', async () => {
  const line = `nova --no-config -w a --workload b --bug x --option k=v=w --option n=1 --strategy 2cp --model eadr
    --no-dedupe --pairs --recovery-depth 0 --max-states 9 --seed 7 --bail --no-shrink --no-fixes --jobs 3 --timeout 0.5`;
  expect((await planOf(...line.split(/\s+/))).requests).toEqual([
    {
      target: 'nova',
      workloads: ['a', 'b'],
      bug: 'x',
      options: { k: 'v=w', n: '1' },
      strategy: '2cp',
      model: 'eadr',
      dedupe: false,
      pairs: true,
      recoveryDepth: 0,
      maxStates: 9,
      seed: 7,
      bail: true,
      shrink: false,
      fixes: false,
      jobs: 3,
      timeout: 0.5,
    },
  ]);
  expect((await planOf('nova', '--no-config')).requests).toEqual([{ target: 'nova', options: {} }]);
});

test('a config may import files and packages, and its paths start from its own folder', async () => {
  const folder = scratchFolder({
    'c.ts': `import { seed } from './seed.js';
      import jobs from 'jobs';
      const workloads: string[] = ['ace:seq1', 'mine'];
      export default { targets: ['nova', 'fs/target.ts'], workloads, seed, jobs, baseline: 'b.json' };`,
    'seed.ts': 'export const seed: number = 5;',
    'node_modules/jobs/index.js': 'module.exports = 2;',
    'mine/j-lang1': '',
  });
  const { requests, output } = await planOf('--config', path.join(folder, 'c.ts'));
  const shared = { seed: 5, jobs: 2, workloads: ['ace:seq1', path.join(folder, 'mine')] };
  expect(requests).toMatchObject([
    { target: 'nova', ...shared },
    { target: path.join(folder, 'fs/target.ts'), ...shared },
  ]);
  expect(output.baseline).toBe(path.join(folder, 'b.json'));
});

test.each([
  ['c.ts', 'export default {\n  seed: ,\n};', /c\.ts:2:9: Unexpected ","/],
  ['c.ts', "import './gone.js';", /c\.ts:1:8: Could not resolve "\.\/gone\.js"/],
  ['c.mjs', "throw new Error('no luck');", /c\.mjs threw: no luck$/],
  ['c.js', 'export const targets = [];', /c\.js has no default export/],
  ['c.cjs', 'module.exports = { seed: -1 };', /c\.cjs: seed must be at least 0/],
  ['c.json', '\ufeff{ "seed": 1 }', /no target is named, and .*c\.json lists no targets/],
])('a bad %s is refused with its place (%#)', async (name, text, message) => {
  await expect(planOf('--config', path.join(scratchFolder({ [name]: text }), name))).rejects.toThrow(message);
});
