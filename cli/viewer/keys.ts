import type { Key } from 'ink';

/** Something that keys do. The key line and the help are made from these, so they cannot go stale. */
export interface Binding {
  /** As `keyNames` gives them. */
  readonly keys: readonly string[];
  readonly help: string;
  /** A word or two for the key line. Without one, only the help shows it. */
  readonly hint?: string;
  /** Gets the position in `keys` of the one that was pressed. */
  run(position: number): void;
}

const NAMED: readonly (readonly [keyof Key, string])[] = [
  ['upArrow', '↑'],
  ['downArrow', '↓'],
  ['leftArrow', '←'],
  ['rightArrow', '→'],
  ['pageUp', 'PgUp'],
  ['pageDown', 'PgDn'],
  ['home', 'Home'],
  ['end', 'End'],
  ['return', 'Enter'],
  ['escape', 'Esc'],
  ['backspace', 'Backspace'],
  // Ink takes the byte that most terminals send for Backspace as Delete.
  ['delete', 'Backspace'],
];

const CHARACTERS: Readonly<Record<string, string>> = {
  ' ': 'Space',
  '\r': 'Enter',
  '\n': 'Enter',
  '\t': 'Tab',
  '\x7f': 'Backspace',
  '\b': 'Backspace',
};

function nameOf(character: string): string {
  const code = character.charCodeAt(0);
  return CHARACTERS[character] ?? (code < 0x20 ? `^${String.fromCharCode(code + 0x40)}` : character);
}

/** The keys in one piece of input. Quick typing and a slow link deliver several at once. */
export function keyNames(input: string, key: Key): string[] {
  if (key.tab) return [key.shift ? 'Shift-Tab' : 'Tab'];
  const named = NAMED.find(([flag]) => key[flag]);
  if (named) return [named[1]];
  if (key.ctrl) return [`^${input.toUpperCase()}`];
  // Escape and then a key, within one read, look like that key with Alt.
  if (key.meta) return input.length === 1 ? ['Esc', nameOf(input)] : [];
  return Array.from(input, nameOf);
}

/** What a key types into a prompt, if anything. */
export function typedBy(name: string): string {
  if (name === 'Space') return ' ';
  return [...name].length === 1 && !NAMED.some(([, other]) => other === name) ? name : '';
}

/** For a pair of keys, of which the first goes forward and the second back. */
export function stepOf(position: number): 1 | -1 {
  return position % 2 === 0 ? 1 : -1;
}
