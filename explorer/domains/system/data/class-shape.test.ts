import { expect, test } from 'vitest';
import { copyOf } from './copy.js';

class Pair {
  static #made = 0;
  kind = 'pair';
  #items;
  constructor(...items) {
    this.#items = items;
  }
  static count() {
    return Pair.#made++;
  }
  #at(index) {
    if (index >= this.#items.length) throw new RangeError('empty');
    return this.#items[index];
  }
  at(index) {
    return this.#at(index);
  }
  get first() {
    return this.at(0);
  }
}

test('an instance stands for its fields and for the getters of all its classes', () => {
  class Named extends Pair {
    #name = 'n';
    get name() {
      return this.#name;
    }
  }
  expect(copyOf([new Named(1), new Pair()], 'state', 'state')).toEqual([
    { kind: 'pair', name: 'n', first: 1 },
    { kind: 'pair', first: '<throws RangeError>' },
  ]);
});

test('a private field that no getter reads is refused in a state', () => {
  class Counted extends Pair {
    #count = 0;
    next() {
      return this.#count++;
    }
  }
  expect(() => copyOf({ a: new Counted(1) }, 'state', 'state')).toThrow(
    'state.a is an instance of Counted whose private field #count no getter shows',
  );
  expect(copyOf(new Counted(1), 'result', 'result')).toBe('<an instance of Counted>');
});
