import { afterEach, expect, test, vi } from 'vitest';
import { ProgressBar } from './progress-bar.js';

function drawn(terminal) {
  vi.stubEnv('TERM', 'xterm');
  const writes = [];
  const bar = new ProgressBar({ ...terminal, write: (text) => writes.push(text) });
  bar.show({ phase: 'instrumenting', done: 0, total: 1, crashStates: 0, findings: 0 });
  bar.show({ phase: 'checking', done: 17, total: 68, crashStates: 1200, findings: 1 });
  bar.clear();
  return writes.map((text) => text.replace('\r\x1b[K', ''));
}

afterEach(() => vi.unstubAllEnvs());

test('on a terminal it is one line, which fits and is erased at the end', () => {
  const line = 'checking [#####---------------] 17/68 1,200 crash states, 1 finding';
  expect(drawn({ isTTY: true, columns: 80 })).toEqual(['instrumenting...', line, '']);
  expect(drawn({ isTTY: true, columns: 20 })[1]).toBe(line.slice(0, 19));
});

test('elsewhere it writes nothing', () => {
  expect(drawn({ isTTY: false })).toEqual([]);
});
