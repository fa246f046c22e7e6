import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { chooseFolderChecker } from './checker-choice.js';

const AWKWARD = `/a b/'"$(exit 9)*$&`;

test.each([
  'printf %s {}/f',
  'printf %s {}/f | cat',
  'printf %s "{}/f"',
  "printf %s '{}/f'",
  'printf %s "$(printf %s {})/f"',
  `: "it's"; : \\"; printf %s {}/f`,
  'f() { printf %s {}/f; }; f other',
])('in `%s` the folder is one word, and no syntax', (text) => {
  const [program, ...args] = chooseFolderChecker(text, '/').wordsFor(AWKWARD);
  expect(execFileSync(program, args, { encoding: 'utf8' })).toBe(`${AWKWARD}/f`);
});

test.each(['printf %s', 'true && printf %s'])('`%s` gets the folder last', (text) => {
  const [program, ...args] = chooseFolderChecker(text, '/').wordsFor(AWKWARD);
  expect(execFileSync(program, args, { encoding: 'utf8' })).toBe(AWKWARD);
});
