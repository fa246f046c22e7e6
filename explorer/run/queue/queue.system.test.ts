import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { SLOTS_FOLDER, withoutTime } from '../fixtures/check-slots.js';

const MAIN = fileURLToPath(new URL('../../../dist/cli/main.js', import.meta.url));
const RUN = [
  'pmfs',
  '--bug',
  'pmfs-fast-write-no-fence',
  '-w',
  'ace:seq1',
  '-w',
  'extended:open-flags',
  '--no-fixes',
  '--format',
  'json',
];

function start(command, args, cwd) {
  const child = spawn(command, args, { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  const done = once(child, 'close').then(([code]) => ({ code, ...output }));
  const says = (text) =>
    expect.poll(() => output.stdout + output.stderr, { timeout: 120_000, interval: 10 }).toContain(text);
  return { child, done, says };
}

const afterimage = (args, cwd) => start(process.execPath, [MAIN, ...args], cwd);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startRedis(given) {
  const port = given ?? (await freePort());
  const redis = start('redis-server', ['--port', `${port}`, '--bind', '127.0.0.1', '--save', ''], tmpdir());
  await redis.says('Ready to accept connections');
  return { ...redis, port, url: `redis://127.0.0.1:${port}` };
}

async function startWorker(url, args = []) {
  const worker = afterimage(['worker', ...args, '--queue', url, '-j', '1']);
  await worker.says('ready');
  return worker;
}

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'afterimage-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

async function reportOf({ done }) {
  const { code, stdout, stderr } = await done;
  expect({ code, stderr }).toEqual({ code: 1, stderr: '' });
  return withoutTime(JSON.parse(stdout));
}

it('one worker, two, merged shards and a queue that loses a worker give the same report', async () => {
  const alone = await reportOf(afterimage(['check', ...RUN, '-j', '1']));
  expect(alone.findings.map(({ check }) => check)).toContain('durability');
  expect(await reportOf(afterimage(['check', ...RUN, '-j', '2']))).toEqual(alone);

  const folder = scratch();
  const files = [1, 2].map((index) => join(folder, `${index}.json`));
  await Promise.all(
    files.map((file, index) => afterimage(['check', ...RUN, '--shard', `${index + 1}/2`, '-o', file]).done),
  );
  expect(await reportOf(afterimage(['merge', ...files, '--format', 'json']))).toEqual(alone);
  expect(await afterimage(['merge', files[1]]).done).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('missing: shard 1/2'),
  });

  const { url } = await startRedis();
  const doomed = await startWorker(url);
  const queued = afterimage(['check', ...RUN, '--queue', url]);
  // It says this while it holds a job.
  await doomed.says('working on pmfs');
  doomed.child.kill('SIGKILL');
  const survivor = await startWorker(url);
  expect(await reportOf(queued)).toEqual(alone);
  survivor.child.kill('SIGTERM');
  expect((await survivor.done).code).toBe(0);
});

const redisCli = async ({ url }, ...words) => (await start('redis-cli', ['-u', url, ...words]).done).stdout.trim();
const untilQueued = (redis) =>
  expect.poll(() => redisCli(redis, 'llen', 'bull:afterimage:wait'), { timeout: 60_000 }).toBe('1');

it('a Redis that restarts without its data costs no job, whether it was waiting or a worker held it', async () => {
  const run = ['check', 'target.ts', '-w', 'bounded:seq2', '--option', 'fault=two commits', '--no-fixes'];
  const check = (...flags) => afterimage([...run, '--format', 'json', ...flags], SLOTS_FOLDER);
  const alone = await reportOf(check('-j', '1'));
  let redis = await startRedis();
  const restart = async () => {
    redis.child.kill('SIGKILL');
    await redis.done;
    redis = await startRedis(redis.port);
  };
  const queued = check('--queue', redis.url);
  await untilQueued(redis);
  await restart();
  const worker = await startWorker(redis.url, [SLOTS_FOLDER]);
  await worker.says('working on');
  await restart();
  expect(await reportOf(queued)).toEqual(alone);

  await restart();
  expect(await reportOf(check('--queue', redis.url))).toEqual(alone);
  worker.child.kill('SIGTERM');
  expect((await worker.done).code).toBe(0);
});

describe('a check on a queue exits 2', () => {
  const check = (url, ...flags) =>
    afterimage(['check', 'target.ts', '-w', 'workload.txt', '--queue', url, ...flags], SLOTS_FOLDER);
  const refusal = (pattern) => ({ code: 2, stdout: '', stderr: expect.stringMatching(pattern) });

  it('if there is no Redis, and does not show the password', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    const result = await check(`redis://:secret@${address}`).done;
    expect(result).toEqual(refusal(`cannot reach Redis at redis://${address}`));
    expect(result.stderr).not.toContain('secret');
  });

  it('if there is no worker', async () => {
    expect(await check((await startRedis()).url, '--timeout', '1').done).toEqual(refusal('no worker for 1 s'));
  });

  it('if Redis goes away', async () => {
    const redis = await startRedis();
    const { done } = check(redis.url);
    await untilQueued(redis);
    redis.child.kill('SIGKILL');
    expect(await done).toEqual(refusal('lost Redis'));
  });

  it('if Redis keeps losing a job', async () => {
    const redis = await startRedis();
    const { done } = check(redis.url);
    for (let loss = 0; loss < 5; loss++) {
      await untilQueued(redis);
      await redisCli(redis, 'flushall');
    }
    expect(await done).toEqual(refusal('lost the same job 5 times'));
  });

  it("if a worker's copy of the target differs", async () => {
    const { url } = await startRedis();
    const copy = scratch();
    cpSync(SLOTS_FOLDER, copy, { recursive: true });
    appendFileSync(join(copy, 'target.ts'), 'export const other = 1;\n');
    await startWorker(url, [copy]);
    expect(await check(url).done).toEqual(refusal("is not the same as the check's"));
  });
});
