import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder } from '../cli/fixtures/run-cli.js';
import { importProblems } from './import-rules.mjs';

const problems = (files) => importProblems(new Map(Object.entries(files)));

test('imports that follow the table pass', () => {
  expect(
    problems({
      'index.ts': "export * from './cli/a.js';",
      'cli/a.ts': "import { b } from '../explorer/run/b.js'; import 'commander';",
      'explorer/run/b.ts': "import '../../checker/c.js'; import '../execution/media.js'; // import '../../cli/a.js'",
      'explorer/execution/media.ts': "import '../../tracer/pm/medium.js'; import '../contract/report.js';",
      'explorer/domains/target-api.ts': "export { createDevice } from '../../tracer/pm/device.js';",
      'explorer/plans/a.test.ts': "import '../run/b.js'; import '../../tracer/pm/model.js';",
      'checker/c.ts': "import 'node:fs'; const text = `import '../cli/a.js'`;",
      'checker/c.test.ts': "import '../explorer/run/b.js';",
      'targets/x/target.ts': "import 'afterimage'; import '../shared/vfs.js';",
    }),
  ).toEqual([]);
});

test.each([
  ['annotations/a.ts', "import '../tracer/b.js';", 'annotations may not import tracer'],
  ['checker/a.ts', "import type { B } from '../instrument/b.js';", 'checker may not import instrument'],
  ['tracer/a.ts', "export * from '../checker/b.js';", 'tracer may not import checker'],
  ['explorer/run/a.ts', "await import('../../cli/b.js');", 'explorer may not import cli'],
  ['explorer/run/a.ts', "type B = import('../../targets/b.js').B;", 'explorer may not import targets'],
  ['explorer/run/a.ts', "import 'afterimage';", 'explorer may not import index.ts'],
  ['explorer/run/a.ts', "import './fixtures/b.js';", 'source may not import tests or fixtures'],
  ['explorer/plans/a.ts', "import '../execution/b.js';", 'explorer/plans may not import explorer/execution'],
  [
    'explorer/run/jobs/a.ts',
    "import type { B } from '../../tools/b.js';",
    'explorer/run may not import explorer/tools',
  ],
  ['explorer/contract/a.ts', "await import('../domains/b.js');", 'explorer/contract may not import explorer/domains'],
  ['explorer/plans/a.ts', "import type { B } from '../../tracer/pm/b.js';", 'explorer may reach tracer/pm/ only'],
  ['explorer/execution/a.ts', "export * from '../../tracer/pm/b.js';", 'explorer may reach tracer/pm/ only'],
  ['explorer/domains/target-api.ts', "import '../../tracer/pm/b.js';", 'explorer may reach tracer/pm/ only'],
  ['targets/x/a.ts', "import '../../tracer/b.js';", 'targets may not import tracer'],
  ['targets/x/a.ts', "import 'zod';", 'targets may import no package but afterimage'],
])('%s: %s is refused', (file, text, reason) => {
  expect(problems({ [file]: `\n${text}` })).toEqual([expect.stringContaining(`${file}:2: ${reason}`)]);
});

test.each(['explorer/a.ts', 'explorer/engine/a.ts', 'explorer/fixtures/a.ts'])('%s has no place', (file) => {
  expect(problems({ [file]: '' })).toEqual([expect.stringContaining(`${file}: it is in none of the folders`)]);
});

test('a cycle is named, even one through a type', () => {
  expect(
    problems({
      'cli/a.ts': "import './b.js';",
      'cli/b.tsx': "import './c.js';",
      'cli/c.ts': "import type { A } from './a.js';",
    }),
  ).toEqual(['import cycle: cli/a.ts -> cli/b.tsx -> cli/c.ts -> cli/a.ts']);
});

test('the script fails on a project that breaks a rule', () => {
  const cwd = scratchFolder({ 'tracer/a.ts': "import '../cli/b.js';", 'cli/b.ts': '' });
  const script = fileURLToPath(new URL('check-imports.mjs', import.meta.url));
  const { status, stdout } = spawnSync(process.execPath, [script], { cwd, encoding: 'utf8' });
  expect([status, stdout]).toEqual([1, "tracer/a.ts:1: tracer may not import cli ('../cli/b.js')\n"]);
});

test('the lock file names no registry, so it installs from whichever is configured', () => {
  const { packages } = JSON.parse(readFileSync(new URL('../package-lock.json', import.meta.url), 'utf8'));
  expect(Object.keys(packages).filter((name) => packages[name].resolved)).toEqual([]);
});
