import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FILES, unfenced } from '../../explorer/run/logs/fixtures/flag-program.js';
import { logOf } from '../../tracer/pm/store-log/fixtures/logs.js';
import { runCli, scratchFolder } from '../fixtures/run-cli.js';

const CHECK = ['check-log', 'bad.log', '--checker', 'check.mjs'];

test('a finding goes through the reporters, the baseline, replay and the viewer', async () => {
  const cwd = scratchFolder({ ...FILES, 'app.c': `${'\n'.repeat(11)}root->flag = 1;\n` });
  const cli = (...args) => runCli(args, { cwd });
  const read = (name) => fs.readFileSync(join(cwd, name), 'utf8');
  const reports = ['json=r.json', 'sarif=r.sarif', 'junit=r.xml', 'github=r.txt'].flatMap((pair) => ['--report', pair]);
  const checked = await cli(...CHECK, ...reports, '--trace', 'r.trace');
  expect(checked).toMatchObject({ code: 1, stdout: expect.stringContaining('> 12 | root->flag = 1;') });
  expect(JSON.parse(read('r.sarif')).runs[0].results[0].locations[0].physicalLocation.region).toMatchObject({
    startLine: 12,
  });
  expect(read('r.xml')).toContain('--&gt; app.c:12 in update');
  expect(read('r.txt')).toContain('::error file=app.c,line=12,');

  const [{ id }] = JSON.parse(read('r.json')).findings;
  const replayed = await cli('replay', 'r.json', id, '--checker', 'sh check.sh', '--save-image', 'crash.img');
  expect(replayed).toMatchObject({ code: 1, stdout: expect.stringContaining('reproduced: it fails') });
  expect(fs.readFileSync(join(cwd, 'crash.img')).equals(Buffer.alloc(4096).fill(1, 0, 1))).toBe(true);
  expect(await cli('replay', 'r.json', id)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--checker check.mjs'),
  });
  for (const file of ['r.trace', 'r.json'])
    expect((await cli('trace', file)).stdout).toMatch(/store.*app\.c:10.*clwb.*sfence/s);

  await cli(...CHECK, '--baseline', 'accepted.json', '--update-baseline');
  fs.writeFileSync(join(cwd, 'bad.log'), logOf(unfenced(5)));
  expect((await cli(...CHECK, '--baseline', 'accepted.json')).code).toBe(0);
  const stale = await cli('replay', 'r.json', id, '--save-image', 'crash.img');
  expect(stale).toMatchObject({ code: 2, stderr: expect.stringContaining('bad.log has changed') });
});
