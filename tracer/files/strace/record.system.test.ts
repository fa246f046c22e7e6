import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratchFolder } from '../../../cli/fixtures/run-cli.js';
import { playStep } from '../command/steps.js';
import { Tree } from '../tree.js';
import { contentsOf } from './fixtures/written-trace.js';
import { recordCommand } from './record.js';
import { requireStrace } from './run-strace.js';

/** A recording is refused unless it gives the real folder, so each of these also compares with that. */
async function record(program, options = {}) {
  const cwd = scratchFolder({ 'data/old': 'old\n', 'data/sub/deep': 'deep\n', outside: 'outside\n' });
  fs.symlinkSync(path.join(cwd, 'data/old'), path.join(cwd, 'data/link'));
  const recording = await recordCommand({ dir: 'data', cwd, program, scratch: [], timeoutSeconds: 60, ...options });
  expect(fs.readFileSync(path.join(cwd, 'data/old'), 'utf8')).toBe('old\n');
  const tree = new Tree(recording.first);
  for (const step of recording.steps) playStep(tree, step);
  return { ...recording, files: contentsOf(tree) };
}

const shell = (script, options?) => record(['sh', '-ec', script, 'sh'], options);

test('the common tools are followed', async () => {
  const { files } = await shell(`
    here=$PWD; cd "$1"; umask 077
    cp -a sub copy; cat old "$here/outside" > joined; sed -i s/old/new/ joined; echo through >> link
    (cd sub; mv deep ../moved); rmdir sub; ln moved twin; truncate -s 2 twin; chmod 755 twin
    printf abcdef > holed; printf X | dd of=holed bs=1 seek=2 conv=notrunc 2>&1; fallocate -l 8 holed
    mkfifo pipe; cat pipe > piped & echo flowed > pipe; wait
    printf x > "$(printf '\\377; $(no)')"; tar cf - copy | (mkdir t; tar xf - -C t); rm -r copy`);
  expect(files).toEqual({
    holed: 'abXdef\0\0',
    joined: 'new\noutside\n',
    link: '-> /{}/old',
    moved: 'de',
    old: 'old\nthrough\n',
    piped: 'flowed\n',
    t: '/',
    't/copy': '/',
    't/copy/deep': 'deep\n',
    twin: 'de',
    '\xff; $(no)': 'x',
  });
});

test('a copy has the bytes of a source that is changed or removed at once', async () => {
  const { files } = await shell(`
    echo 1 > made; cp made "$1/a"; echo 2 > made; mv made "$1/b"; cp outside "$1/c"; echo 3 > outside; rm outside`);
  expect(files).toMatchObject({ a: '1\n', b: '2\n', c: 'outside\n' });
});

test("Node's threads are joined, and its syncs are seen even if it asks for io_uring", async () => {
  vi.stubEnv('UV_USE_IO_URING', '1');
  const script = `const fs = require('fs/promises'); process.chdir(process.argv[1]);
    Promise.all([...'abcdefghij'].map(async (name) => {
      const file = await fs.open(name + '.tmp', 'w');
      await file.write(name); await file.sync(); await file.close();
      await fs.rename(name + '.tmp', name); await fs.copyFile(name, 'sub/' + name);
    }))`;
  const { files, steps } = await record([process.execPath, '-e', script]);
  expect(steps.filter(({ kind }) => kind === 'sync')).toHaveLength(10);
  expect(files).toMatchObject({ a: 'a', 'sub/j': 'j' });
});

test('a change that no call shows is refused, with the file and the likely cause', async () => {
  const meeting = path.join(scratchFolder(), 'where');
  const recording = shell(
    `echo "$1" > ${meeting}.new; mv ${meeting}.new ${meeting}; until [ -e ${meeting}.done ]; do sleep 0.05; done`,
  );
  await vi.waitUntil(() => fs.existsSync(meeting), 30_000);
  fs.writeFileSync(path.join(fs.readFileSync(meeting, 'utf8').trim(), 'old'), 'oLd\n');
  fs.writeFileSync(`${meeting}.done`, '');
  await expect(recording).rejects.toThrow(/old has other bytes than its calls wrote, from 1 on.*not traced/);
});

test('another system is refused', () => {
  expect(() => requireStrace('darwin')).toThrow('needs Linux, and this is darwin');
});
