import type { Saved } from './saved-object.js';

type Weak = WeakMap<object, unknown> | WeakSet<object>;

const ABSENT = Symbol('absent');

/** A weak collection cannot be listed, so it is made to note each key that it is asked to change. */
export class WeakJournal implements Saved {
  /** What each of those keys held before. */
  private readonly changed = new Map<object, unknown>();

  constructor(private readonly weak: Weak) {
    const { changed } = this;
    for (const name of [weak instanceof WeakMap ? 'set' : 'add', 'delete']) {
      const original = Reflect.get(weak, name) as (key: object, value?: unknown) => unknown;
      const noting = (key: object, value?: unknown): unknown => {
        if (!changed.has(key)) changed.set(key, this.heldFor(key));
        return original.call(weak, key, value);
      };
      Object.defineProperty(weak, name, { value: noting, writable: true, configurable: true });
    }
  }

  /** Takes what it holds now for what is to be restored, and gives the values. */
  settle(): unknown[] {
    const values = [...this.changed.keys()].map((key) => this.heldFor(key));
    this.changed.clear();
    return values;
  }

  restore(): boolean {
    const { weak } = this;
    for (const [key, value] of this.changed) {
      if (value === ABSENT) weak.delete(key);
      else if (weak instanceof WeakMap) weak.set(key, value);
      else weak.add(key);
    }
    this.changed.clear();
    return true;
  }

  private heldFor(key: object): unknown {
    const { weak } = this;
    if (!weak.has(key)) return ABSENT;
    return weak instanceof WeakMap ? weak.get(key) : true;
  }
}
