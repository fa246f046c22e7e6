import { expect, test } from 'vitest';
import { domainNamed } from '../registry.js';

const threaded = (name) => domainNamed(name, { threaded: {} });
const keyValue = threaded('key-value');

test.each(['overlap', 'overlap at step 3', 'overlap at wait 1', 'overlap at wait 2 seed 7'])(
  '"%s" is read back',
  (line) => {
    const text = `put 1..3\nget 3\n${line}\n`;
    const [workload] = keyValue.parse(text, 'w.kv');
    expect(workload.operations.map(keyValue.describe)).toEqual([
      'put 1 version 1',
      'put 2 version 1',
      'put 3 version 1 with get 3',
    ]);
    expect(keyValue.print(workload)).toBe(text);
  },
);

test('any domain has it, with comments and Windows line ends', () => {
  const domain = threaded('file-system');
  const [workload] = domain.parse('mkdir A 0777\r\nmkdir B 0777\r\n  overlap # both\r\n\r\n# done\r\n', 'w');
  expect(workload.operations.at(-1).kind).toBe('mkdir with mkdir');
  expect(domain.parse(domain.print(workload), 'w')[0].operations).toEqual(workload.operations);
});

test.each([
  ['put 1\nput 2\noverlap\nget 1', 'w.kv:3: overlap must be the last statement'],
  ['put 1\noverlap', 'w.kv:2: overlap must follow two operations'],
  ['put 1\nremount\noverlap', 'w.kv:3: overlap must follow two operations'],
  ['put 1\nput 2\noverlap at step 0', 'w.kv:3: expected "overlap"'],
  ['put 1\nput 2\noverlap at step 1 seed 1', 'w.kv:3: expected "overlap"'],
])('%j is refused', (text, message) => {
  expect(() => keyValue.parse(text, 'w.kv')).toThrow(message);
});
