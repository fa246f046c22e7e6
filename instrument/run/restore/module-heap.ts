import type { Native } from '../native-writers.js';
import { SavedHeap } from './saved-heap.js';
import { type Saved, savedVariable } from './saved-object.js';
import { WeakJournal } from './weak-journal.js';

type Reader = () => unknown;
type Cell = readonly [read: Reader, write: (value: unknown) => void];

/** What a bundle has shown of itself while it loads. */
class Shown {
  readonly constants: Reader[] = [];
  readonly variables: Cell[] = [];
  readonly own = new Set<unknown>();
  readonly journals: WeakJournal[] = [];
  isComplete = true;
}

/** Its function may have returned before the declaration, and then it never holds anything. */
function isInitialised(read: Reader): boolean {
  try {
    read();
    return true;
  } catch {
    return false;
  }
}

/**
 * Puts the modules of a bundle with packages back as they were when they had loaded. That is quicker than evaluating
 * them again, and their code stays compiled. Where any state is hidden it gives up, and does not try again.
 */
export class ModuleHeap {
  loading = false;
  private shown = new Shown();
  private heap: SavedHeap | undefined;
  private saved: readonly Saved[] = [];
  private readonly wrappers = new Map<Native, Native>();

  constructor(private isPossible: boolean) {}

  watch(constants: readonly Reader[], variables: readonly Cell[]): void {
    this.shown.constants.push(...constants);
    this.shown.variables.push(...variables);
  }

  keep<T>(value: T): T {
    if (this.loading) this.shown.constants.push(() => value);
    return value;
  }

  /** For a class, a bound function or a proxy, whose hidden parts are shown too. */
  own<T>(value: T): T {
    if (this.loading) this.shown.own.add(value);
    return this.keep(value);
  }

  /** For something that has state which cannot be shown. */
  hide<T>(value: T): T {
    if (this.loading) this.shown.isComplete = false;
    return value;
  }

  weak<T extends WeakMap<object, unknown> | WeakSet<object>>(collection: T, argumentCount: number): T {
    if (!this.loading || argumentCount > 0) return collection;
    this.shown.journals.push(new WeakJournal(collection));
    return this.own(collection);
  }

  /** For `Object.defineProperty` and the like. */
  reflecting(original: Native): Native {
    let wrapper = this.wrappers.get(original);
    if (wrapper) return wrapper;
    wrapper = (owner, first, second) => {
      const saved = this.heap?.properties.get(owner);
      if (saved) saved.isTouched = true;
      return original(owner, first, second);
    };
    this.wrappers.set(original, wrapper);
    return wrapper;
  }

  /** `evaluate` gives further roots, and `shared` the host's objects that the bundle has been given by then. */
  load(evaluate: () => readonly unknown[], shared: () => ReadonlySet<unknown>): void {
    this.heap = undefined;
    this.loading = this.isPossible;
    try {
      const roots = evaluate();
      if (this.loading) this.save(roots, shared());
    } finally {
      this.loading = false;
      this.shown = new Shown();
    }
  }

  /** For modules that must be evaluated for each mount whatever they hold. */
  giveUp(): void {
    this.isPossible = false;
  }

  /** False if the modules must be evaluated again. */
  restore(): boolean {
    if (!this.heap) return false;
    for (const part of this.saved) this.isPossible &&= part.restore();
    return this.isPossible;
  }

  private save(others: readonly unknown[], shared: ReadonlySet<unknown>): void {
    const { constants, variables, own, journals, isComplete } = this.shown;
    const cells = variables.filter(([read]) => isInitialised(read));
    const readers = [...constants.filter(isInitialised), ...cells.map(([read]) => read)];
    const roots = [...others, ...readers.map((read) => read()), ...journals.flatMap((journal) => journal.settle())];
    const heap = new SavedHeap(roots, shared, own);
    this.isPossible = isComplete && !heap.hidden;
    if (!this.isPossible) return;
    this.heap = heap;
    this.saved = [...cells.map((cell) => savedVariable(...cell)), ...journals, ...heap.parts];
  }
}
