import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { checkInProcess } from '../../run/in-process.js';

const cwd = fileURLToPath(new URL('./fixtures/records', import.meta.url));
const check = (options) =>
  checkInProcess({ target: 'hollow.js', cwd, options, workloads: ['hollow.calls'], fixes: false });

test('state behind getters is compared', async () => {
  const { findings } = await check({});
  expect(findings).toContainEqual(
    expect.objectContaining({ check: 'stat', message: expect.stringContaining('state.words[') }),
  );
});

test.each([
  ['hidden', 'is an instance of Hidden whose private field #count no getter shows'],
  ['nothing', 'nothing was tested: observe gave undefined every time'],
])('a look that is %s is refused', async (look, message) => {
  await expect(check({ look })).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringContaining(message),
  });
});

test.each([
  [{}, []],
  [{ look: 'constant' }, ['the same state']],
  [{ durable: false }, ['no operation of this run durable']],
  [{ atomic: false }, ['no invariant']],
])('a check that cannot fail has a note: %j', async (options, expected) => {
  const { notes } = await check(options);
  expect(notes.join().match(/the same state|no operation of this run durable|no invariant/g) ?? []).toEqual(expected);
});
