import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { edited, examplesOf, missingLine } from './fixtures/doc-examples.js';
import { MAIN, ROOT, scratchFolder, start, writeFiles } from './fixtures/run-cli.js';

const textOf = (page) => fs.readFileSync(path.join(ROOT, page), 'utf8');
const DOCS = fs
  .readdirSync(path.join(ROOT, 'docs'), { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const PAGES = new Set([
  'README.md',
  'docs/guides/tutorial.md',
  ...DOCS.filter((page) => textOf(page).includes('<!-- test: run')),
]);

/** An empty project in which this checkout stands for the installed package. */
function project() {
  const folder = scratchFolder({
    'package.json': '{ "type": "module" }',
    'node_modules/.bin/afterimage': `#!/bin/sh\nexec node "${MAIN}" "$@"\n`,
  });
  const modules = path.join(folder, 'node_modules');
  fs.chmodSync(path.join(modules, '.bin/afterimage'), 0o755);
  fs.symlinkSync(ROOT, path.join(modules, 'afterimage'));
  for (const name of ['vitest', '.bin/vitest', 'classic-level'])
    fs.symlinkSync(path.join(ROOT, 'node_modules', name), path.join(modules, name));
  return folder;
}

test.each([...PAGES])('the examples of %s work as printed', async (page) => {
  const cwd = project();
  const env = { PATH: `${cwd}/node_modules/.bin:${process.env.PATH}`, npm_config_offline: 'true' };
  const examples = examplesOf(textOf(page));
  expect(examples.map(({ action }) => action)).toContain('run');
  let output = '';
  for (const { action, argument, text, line } of examples) {
    if (action === 'write') writeFiles(cwd, { [argument]: text });
    if (action === 'edit')
      writeFiles(cwd, { [argument]: edited(fs.readFileSync(path.join(cwd, argument), 'utf8'), text) });
    if (action === 'output') expect(missingLine(output, text), `${page}:${line}\n${output}`).toBeUndefined();
    if (action === 'run') {
      const { code, stdout } = await start('bash', ['-ec', `exec 2>&1\n${text}`], { cwd, env }).done;
      output = stdout;
      expect(`exit ${code}`, `${page}:${line}\n${output}`).toBe(argument ?? 'exit 0');
    }
  }
});

test('an example that has gone out of date is noticed', () => {
  expect(missingLine('a\ntook 3 s\nb', 'a\ntook ... s\n...\nb')).toBeUndefined();
  expect(missingLine('a\nb', 'b\na')).toBe('a');
  expect(() => edited('x\n', '-y\n')).toThrow('does not hold');
  expect(() => examplesOf('```sh\nls\n```\n')).toThrow('line 1: this block has no test comment');
});
