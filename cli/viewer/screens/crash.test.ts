import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { InProcessExecutor } from '../../../explorer/run/in-process.js';
import { traceTarget } from '../../../explorer/tools/inspect/trace-run.js';
import { scratchFolder } from '../../fixtures/run-cli.js';
import { STARTER_WITHOUT_FENCE, WORKLOAD } from '../../fixtures/starter.js';
import { drive, KEY, savedTrace } from '../fixtures/drive.js';

const boxesOf = ({ text }) =>
  text
    .match(/\[[x ~=]\](?= +\d)/g)
    .map((box) => box[1])
    .join('');

describe('without the target', () => {
  test("a finding's crash has its plan, its stores by cache line and its verdict", async () => {
    const ui = await drive();
    await ui.press('c');
    expect(ui.selected).toMatch(/^✗ recovery +finding:/);
    expect(ui.text).toContain('In flight: 6 stores on 2 cache lines');
    expect(ui.text).toMatch(/0x0 +\[x\] +7 B superblock\.tail.*0x40 +\[x\] +1 B entry\.kind.*└ +\[ \] +2/s);
    expect(ui.text).toContain('✗ recovery: mounting the crash image throws');
    expect(ui.text).toContain('recovered (none)');
  });

  test('each plan at an ordering point shows its choice and its recovered state between the others', async () => {
    const ui = await drive({ width: 200, height: 50 });
    await ui.press('3', ']', KEY.enter, '/', 'after', KEY.enter);
    expect(ui.text).toContain('Crash before sfence 9 at target.ts:96, in mkdir /A 0777');
    expect(boxesOf(ui)).toBe('xxx==x');
    expect(ui.text).toMatch(/before +│ recovered +│ after.*\/A is absent +│ \/A a directory[^│]+│ \/A a directory/s);
    await ui.press(']');
    expect(ui.text).toMatch(/Every store so far is durable.*Crash after mkdir/s);
    await ui.press(']');
    expect(ui.status).toBe('there is no later ordering point');
  });

  test('toggling keeps the set reachable, finds an equal plan, and says why nothing can be run', async () => {
    const ui = await drive();
    await ui.press('3', ']', KEY.enter, 'a', 'g', 'j', 'j', ' ');
    expect(boxesOf(ui)).toBe('xx == ');
    expect(ui.status).toBe('3 other stores changed too: a cache line persists in order');
    await ui.press('G', ' ');
    expect(boxesOf(ui)).toBe('xxx==x');
    expect(ui.text).toContain('✓ after: recovery gives the state after');
    await ui.press('t');
    expect(ui.status).toBe('this store cannot be torn');
    await ui.press('3', '/', '#3', KEY.enter, KEY.enter);
    expect(ui.text).toContain('This crash has not been tested. It cannot be run: it is elsewhere.');
    expect(ui.status).toBe('own crashes are off: it is elsewhere');
    await ui.press(KEY.enter);
    await ui.showing('that needs the target: it is elsewhere');
  });

  test('s shows the selected store with its source', async () => {
    const ui = await drive();
    await ui.press('c', KEY.tab, 's');
    expect(ui.selected).toMatch(/^2 lost +entry\.length/);
  });
});

test('a target that hangs leaves the keys working, and Esc ends its worker', async () => {
  const close = vi.fn(async () => {});
  const access = {
    findSetup: async () => ({ setup: {} }),
    makeExecutor: () => ({ run: () => new Promise(() => {}), close }),
  };
  const ui = await drive({ trace: savedTrace(), access });
  await ui.press('c', KEY.enter, '2');
  expect([ui.selected, ui.status]).toEqual(['✗ w.txt (finding)', 'running recovery… Esc stops it']);
  await ui.press(KEY.escape);
  expect([ui.status, close.mock.calls.length]).toEqual(['stopped running recovery', 1]);
});

describe('with the target', () => {
  const cwd = scratchFolder({ 'target.ts': STARTER_WITHOUT_FENCE, 'w.txt': WORKLOAD }, afterAll);
  const makeExecutor = (setup) => new InProcessExecutor(setup);
  let options = {};
  beforeAll(async () => {
    const { trace, setup } = await traceTarget(
      { makeExecutor },
      { target: '.', workloads: ['w.txt'], fixes: false, cwd },
    );
    options = { trace, access: { findSetup: async () => ({ setup }), makeExecutor }, width: 120 };
  });

  test("one's own crash is recovered and judged", async () => {
    const ui = await drive(options);
    await ui.press('2', 'G', KEY.enter, '/', 'write', KEY.enter, KEY.enter, ']', 'k', KEY.enter, 'a', 'G', 't');
    expect(boxesOf(ui)).toBe('xxxx=~');
    expect(ui.text).toContain('This crash has not been tested. Enter runs its recovery.');
    await ui.press(KEY.enter);
    await ui.showing('✗ stat:');
    await ui.press('g', ' ', KEY.enter);
    await ui.showing('✓ before:');
  });

  test('r traces a recovery that ends, and says so of one that does not', async () => {
    const ui = await drive(options);
    await ui.press('c', 'r');
    await ui.showing('this recovery fails before it ends');
    await ui.press('a', 'r');
    await ui.showing('recovery · w.txt, recovery from a crash at');
    await ui.press(KEY.enter);
    expect(ui.text).toMatch(/Crash after recovery.*✓ after/s);
  });

  test('e gives an operation that was not explored the plans that a run would have', async () => {
    const [recording] = options.trace.recordings;
    const operations = recording.operations.map((operation) => ({ ...operation, exploration: undefined }));
    const ui = await drive({ ...options, trace: { ...options.trace, recordings: [{ ...recording, operations }] } });
    await ui.press('3', ']', KEY.enter);
    expect(ui.text).not.toContain('✗');
    await ui.press('e');
    await ui.showing('✗ recovery');
  });
});
