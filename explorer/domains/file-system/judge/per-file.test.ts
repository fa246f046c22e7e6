import { expect, test } from 'vitest';
import { crashIn, stateOf } from '../fixtures/run.js';

const PER_FILE = { atomicity: 'file', durable: true };
const START = 'open f O_RDWR|O_CREAT; open g O_RDWR|O_CREAT; write f 0 10; fsync f';

test.each([
  ['write f 10 5', true, '', 'allowed'],
  ['write f 10 5', true, 'write f 10 5', 'size'],
  ['write f 10 5', true, 'truncate f 0', 'size'],
  ['pwrite f 0 5 direct', false, 'pwrite f 0 2 direct', 'contents'],
  ['write f 10 5; write f 15 5; close f', false, '', 'before'],
  ['write f 10 5; write f 15 5; close f', false, 'write f 10 10', 'after'],
  ['write f 10 5; write f 15 5; close f', false, 'write f 10 5', 'size'],
  ['write f 10 5; close f', true, '', 'size'],
  ['write f 10 5; write g 0 5; fsync g', true, 'write g 0 5', 'allowed'],
  ['write f 10 5; write g 0 5; fsync g', true, 'write g 0 5; write f 10 5', 'size'],
  ['write f 10 5; open f O_RDONLY as r; close r', true, '', 'allowed'],
  ['write f 10 5; write g 0 5; sync', false, 'write g 0 5', 'allowed'],
  ['write f 10 5; write g 0 5; sync', true, 'write g 0 5', 'size'],
  ['write f 10 5; rename f h', true, 'rename f h', 'allowed'],
  ['write f 10 5; rename f h', true, '', 'missing'],
  ['truncate f 4', true, '', 'size'],
  ['pwrite f 0 2 direct; truncate f 4', true, 'truncate f 4', 'allowed'],
  ['pwrite f 0 2 direct; truncate f 4', true, 'pwrite f 0 2 direct; truncate f 4', 'allowed'],
  ['pwrite f 0 2 direct; truncate f 4', true, '', 'size'],
  ['write f 10 5; try close x', false, '', 'allowed'],
])('%s (returned: %s), recovered as "%s", gives %s', (statements, returned, recovered, result) => {
  const judgement = crashIn(`${START}; ${statements}`, PER_FILE, { returned }).judge(stateOf(`${START}; ${recovered}`));
  expect(judgement.aspect ?? judgement).toBe(result);
});
