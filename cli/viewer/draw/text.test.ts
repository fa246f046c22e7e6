import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { clipped, fitted, plainText, wrapped } from './text.js';

const text = fc.string({
  unit: fc.constantFrom('a', 'bc', ' ', '漢', '😀', 'e\u0301', '\x1b[2J', '\x9b', '\n', '─'),
  maxLength: 30,
});

test('a fitted line has its width and no control character, whatever its text', () => {
  const property = fc.property(fc.array(text, { maxLength: 4 }), fc.nat(40), (texts, width) => {
    const shown = plainText(
      fitted(
        texts.map((one) => [one]),
        width,
      ),
    );
    expect(stringWidth(shown)).toBe(width);
    expect(shown).not.toMatch(/\p{Cc}/u);
  });
  fc.assert(property, { seed: 1 });
});

test('wrapping loses nothing but spaces, and no line is too wide', () => {
  const property = fc.property(text, fc.integer({ min: 4, max: 20 }), fc.nat(12), (one, width, hang) => {
    const lines = wrapped([[one]], width, hang).map(plainText);
    expect(lines.join('').replaceAll(' ', '')).toBe(clipped(one, 1000).replaceAll(' ', ''));
    expect(Math.max(...lines.map((line) => stringWidth(line)))).toBeLessThanOrEqual(width);
  });
  fc.assert(property, { seed: 1 });
});

test('either end can be kept', () => {
  expect([clipped('inode.log_head', 9), clipped('inode.log_head', 9, 'end')]).toEqual(['inode.lo…', '…log_head']);
});
