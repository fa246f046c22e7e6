/** The arguments of `set` in each adapter. The last value takes more than a block, so that a kill can cut its write. */
export const SETTINGS = [
  ['theme', 'dark'],
  ['theme', 'light'],
  ['notes', 'x'.repeat(5000)],
];
