import { afterAll, expect, test } from 'vitest';
import { runCli, scratchFolder, writeFiles } from '../fixtures/run-cli.js';
import { lineOf, STARTER, starterWith, WORKLOAD } from '../fixtures/starter.js';

// One folder for all, so that the starter is compiled once.
const cwd = scratchFolder({}, afterAll);

async function refusal(args, files) {
  writeFiles(cwd, { 'target.ts': STARTER, workload: WORKLOAD, ...files });
  const { code, stdout, stderr } = await runCli(['check', ...args, '-j', '1'], { cwd });
  expect({ code, stdout }, stderr).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(/^error: (?!internal)/);
  expect(stderr).not.toMatch(/^\s+at |\nerror: /m);
  return stderr;
}

test.each([
  ['pmsf', /unknown target "pmsf".*pmfs/],
  ['gone/target.ts', /no target at gone\/target\.ts/],
  ['nova --bug nova-rename-deletes-in-plase', /did you mean nova-rename-deletes-in-place\?/],
  ['target.ts --workload ace:seq9', /ace:seq9.*ace:seq1/],
  ['target.ts --option cpus=2', /no option.*cpus/],
])('the unknown name in `check %s` gets one message', async (line, message) => {
  expect(await refusal(line.split(' '))).toMatch(message);
});

test.each([
  ['an unknown statement', { workload: WORKLOAD.replace('mkdir', 'mkdri') }, /workload:7:.*mkdri/],
  [
    'a legacy code page',
    { workload: Buffer.from(WORKLOAD.replace('\nA\n', '\n\u00e9\n'), 'latin1') },
    /workload:2:.*UTF-8/,
  ],
  ['nothing in it', { workload: '' }, /workload/],
])('a workload with %s gets its place named', async (_, files, message) => {
  expect(await refusal(['target.ts', '-w', 'workload'], files)).toMatch(message);
});

test('a folder with no workload in it tests nothing, which is an error', async () => {
  expect(await refusal(['target.ts', '-w', 'docs'], { 'docs/README.md': 'Notes.' })).toContain('docs');
});

test.each([
  ['a syntax error', 'const NAME_MAX = 255;', 'const NAME_MAX = ;', 'expected'],
  ['a bad annotation', "trailing('length')", "trailing('size')", '"size", which is not an integer field'],
])('a target with %s gets its line named', async (_, before, after, cause) => {
  const message = await refusal(['target.ts', '-w', 'workload'], { 'target.ts': starterWith(before, after) });
  expect(message).toContain(`target.ts:${lineOf(STARTER, before)}:`);
  expect(message).toContain(cause);
});
