import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT, scratchFolder, start, writeFiles } from './fixtures/run-cli.js';
import { STARTER_WITHOUT_FENCE } from './fixtures/starter.js';

const folder = scratchFolder({ 'user/package.json': '{ "type": "module" }' }, afterAll);
const cwd = path.join(folder, 'user');
// What `npm run` and vitest leave in the environment describes the checkout, and a user has none of it.
const env = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^(npm_(package|lifecycle|config_local_prefix)|VITEST)/.test(name))
    .map((name) => [name, undefined]),
);
const installed = (name, ...args) => start(path.join(cwd, 'node_modules/.bin', name), args, { cwd, env }).done;
let packed = [];

async function npm(where, ...args) {
  const { code, stdout, stderr } = await start('npm', args, { cwd: where, env }).done;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

// Packing builds, so it works on a copy: other tests are running the checkout's dist/.
beforeAll(async () => {
  const copy = path.join(folder, 'copy');
  const filter = (file) => !/^(dist|\.git)$|(^|\/)node_modules$/.test(path.relative(ROOT, file));
  fs.cpSync(ROOT, copy, { recursive: true, filter });
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'));
  const [{ filename, files }] = JSON.parse(await npm(copy, 'pack', '--json', '--foreground-scripts=false'));
  packed = files;
  const { vitest } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8')).devDependencies;
  await npm(
    cwd,
    'install',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    path.join(copy, filename),
    `vitest@${vitest}`,
  );
}, 600_000);

test('the tarball has an executable command and the targets as sources, and no tests', () => {
  const paths = packed.map((file) => file.path);
  expect(packed.find((file) => file.path === 'dist/cli/main.js').mode & 0o111).toBe(0o111);
  expect(paths).toEqual(expect.arrayContaining(['LICENSE', 'targets/nova/target.ts', 'docs/guides/tutorial.md']));
  expect(paths.filter((name) => /\.test\.|\/fixtures\//.test(name))).toEqual([]);
});

test('a bundled target passes, and fails with one of its bugs', async () => {
  const check = (...flags) => installed('afterimage', 'check', 'nova', '--workload', 'ace:seq1', ...flags);
  expect(await check()).toMatchObject({ code: 0, stdout: expect.stringContaining('nova passed') });
  const { code, stdout } = await check(
    '--bug',
    'nova-rename-deletes-in-place',
    '--format',
    'json',
    '--bail',
    '--no-fixes',
  );
  expect([code, JSON.parse(stdout).findings[0]]).toMatchObject([1, { severity: 'bug', operation: 'rename' }]);
});

test('a new target passes its check, and the matcher tells it from a faulty one, with types', async () => {
  expect((await installed('afterimage', 'init', 'good')).code).toBe(0);
  expect((await installed('afterimage', 'check', 'good/target.ts', '--workload', 'ace:seq1')).code).toBe(0);

  const compilerOptions = { strict: true, module: 'nodenext', noEmit: true, skipLibCheck: true, types: ['node'] };
  writeFiles(cwd, {
    'bad/target.ts': STARTER_WITHOUT_FENCE,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'crash.test.ts': `import 'afterimage/vitest';
      import { check, defineConfig } from 'afterimage';
      import { expect, test } from 'vitest';
      // @ts-expect-error
      defineConfig({ failOn: 'never' });
      test.each(['good', 'bad'])('%s', { timeout: 300_000 }, async (name) => {
        expect(await check({ target: \`\${name}/target.ts\`, workloads: ['ace:seq1'], fixes: false })).toBeCrashConsistent();
      });`,
  });
  const { stdout } = await installed('vitest', 'run', '--reporter=json');
  expect(JSON.parse(stdout).testResults[0].assertionResults).toMatchObject([
    { title: 'good', status: 'passed' },
    {
      title: 'bad',
      status: 'failed',
      failureMessages: [expect.stringMatching(/bug\[.*kept store: superblock\.tail/s)],
    },
  ]);
  const compiler = path.join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(await start(process.execPath, [compiler], { cwd, env }).done).toMatchObject({ code: 0, stdout: '' });
});
