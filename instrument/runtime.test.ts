import { beforeAll, describe, expect, test, vi } from 'vitest';
import { build, Sandbox } from './fixtures/sandbox.js';

const SOURCE = `import nodeCrypto, { randomBytes, randomInt } from 'node:crypto';
import { performance as imported } from 'node:perf_hooks';
import { exit } from 'node:process';
export function spin() {
  for (;;) { try { while (true); } catch {} }
}
const fib = (n: number): number => (n < 2 ? n : fib(n - 1) + fib(n - 2));
export const recurse = () => fib(90);
export function count() { let n = 0; while (n < 1000) n++; return n; }
export function leave() { try { process.exit(0); } catch {} }
export const leaveByImport = () => exit(3);
export const abort = () => globalThis.process.abort();
export function complain() { console.error('bad %s', 'block', 7); console.error('later'); }
export function chat() { console.log('hello'); process.stdout.write('there'); }
export const times = () => [Date.now(), +new Date(), globalThis.Date.now(), performance.now(), imported.now(),
  Number(process.hrtime.bigint()) / 1e6, process.hrtime()[0] * 1000];
export const dates = () => [+new Date(5), new Date() instanceof Date, Date.UTC(1970, 0, 2)];
export const noise = () => [Math.random(), crypto.randomUUID(), nodeCrypto.randomUUID(), randomInt(2 ** 30),
  randomBytes(8).toString('hex'), crypto.getRandomValues(new Uint32Array(1))[0]];
class Disk {
  read(): number {
    return [1].map(() => { throw new RangeError('torn'); })[0];
  }
}
export const fail = () => new Disk().read();
export function later() { const fired: number[] = []; setInterval(() => fired.push(1)).unref(); return fired; }`;

describe('a running target', () => {
  let sandbox: Sandbox;
  beforeAll(async () => {
    sandbox = new Sandbox(await build(SOURCE));
  });
  const fault = () => {
    const found = sandbox.runtime.fault;
    return found && { ...found, line: sandbox.sitesOf(found.path)[0].line };
  };

  test.each([
    ['spin', 5],
    ['recurse', 7],
  ])('%s runs out of fuel at line %i', (name, line) => {
    expect(() => sandbox.call(name)).toThrow('ran out of fuel');
    expect(fault()).toMatchObject({ kind: 'fuel', line });
  });

  test('burns one unit a round, and is refuelled by enter', () => {
    expect(() => sandbox.call('count', { fuel: 999 })).toThrow('ran out of fuel');
    expect(sandbox.call('count', { fuel: 1000 })).toBe(1000);
    expect(sandbox.call('count', { fuel: Number.POSITIVE_INFINITY })).toBe(1000);
    expect(fault()).toBeUndefined();
  });

  test('cannot exit, nor hide that it tried', () => {
    sandbox.call('leave');
    expect(fault()).toMatchObject({ kind: 'exit', message: 'the target called process.exit(0)', line: 10 });
    expect(() => sandbox.call('leaveByImport')).toThrow('process.exit(3)');
    expect(fault()).toMatchObject({ kind: 'exit', line: 11 });
    expect(() => sandbox.call('abort')).toThrow('process.abort()');
  });

  test('fails by its first console.error', () => {
    sandbox.call('complain');
    expect(fault()).toMatchObject({ kind: 'logged', message: 'bad block 7', line: 13 });
  });

  test('prints nothing, except to standard error when debugging', () => {
    const [out, err] = [process.stdout, process.stderr].map((stream) =>
      vi.spyOn(stream, 'write').mockReturnValue(true),
    );
    sandbox.call('chat');
    new Sandbox(sandbox.program, { debug: true }).call('chat');
    const printed = [out, err].map((spy) => spy.mock.calls.map(([text]) => text));
    vi.restoreAllMocks();
    expect(printed).toEqual([[], ['hello\n', 'there']]);
  });

  test("sees the given time, and leaves the host's alone", () => {
    expect(sandbox.call('times', { nowMs: 7000 })).toEqual(Array(7).fill(7000));
    expect(sandbox.call('dates')).toEqual([5, true, 86_400_000]);
    expect(Date.now()).toBeGreaterThan(1e12);
  });

  test('has timers that never fire in real time', async () => {
    const fired = sandbox.call('later');
    await new Promise((resolve) => setTimeout(resolve, 5));
    expect(fired).toEqual([]);
  });

  test('has randomness that follows the seed', () => {
    const [first, other, again] = [1, 2, 1].map((seed) => sandbox.call('noise', { seed }) as unknown[]);
    expect(again).toEqual(first);
    expect(new Set([...first, ...other]).size).toBe(12);
    expect(first[1]).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  });

  test.each([false, true])('has errors traced to its source (debug: %s)', (debug) => {
    const own = new Sandbox(sandbox.program, { debug });
    expect.assertions(2);
    expect(own.runtime.framesOf('not an error')).toEqual([]);
    try {
      own.call('fail');
    } catch (error) {
      expect(own.runtime.framesOf(error)).toEqual([
        { file: 'target.ts', line: 22, column: 34, function: 'Disk.read' },
        { file: 'target.ts', line: 22, column: 16, function: 'Disk.read' },
        { file: 'target.ts', line: 25, column: 38, function: 'fail' },
      ]);
    }
  });
});

test.each([
  ['\nJSON.parse("{");', /target\.ts:2:6: the target failed while loading: SyntaxError/],
  ['process.exit(0);', /target\.ts:1:9: .*the target called process\.exit\(0\)/],
  ["import { struct } from 'afterimage';\nstruct('empty', {});", /target\.ts:2:1: empty has no fields$/],
  ["export default { instrument: ['unseen'] };", /instrument must be a list of string literals/],
])('loading %j is an error with its place', async (source, message) => {
  const { runtime } = new Sandbox(await build(source));
  expect(() => runtime.freshExports()).toThrow(
    expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
  );
});
