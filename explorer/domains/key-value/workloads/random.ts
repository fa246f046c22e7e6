import type { Random } from '../../../../tracer/random.js';
import { ascending, BOTH_ORDERS, type Key, ordersAscending } from '../keys.js';
import { type KeyValueOperation, type KeyValueWorkload, MULTI_LINE_VALUE_BYTES, type Traits } from '../operation.js';
import { Script } from '../script.js';
import { AWKWARD_GROUPS } from './awkward-keys.js';
import { KEY_ORDERS, KEY_SPACING, keysIn } from './key-orders.js';
import { PACES, paced } from './pace.js';

/** How many keys a workload starts by inserting: none, or about what fills a node. */
const STARTING_SIZES = [0, 0, 0, 3, 7, 15, 30, 62, 64, 95];
const LENGTHS = [8, 8, 8, 8, 8, 8, 8, 0, 1, 24, 56, 64, 65, MULTI_LINE_VALUE_BYTES, 200];
const RUN_LENGTHS = [4, 8, 16, 40];
const TRANSACTION_LENGTHS = [1, 2, 2, 3, 3, 4, 6, 12];
const CHANCE_OF_AWKWARD_KEY = 1 / 3;
const MIN_MOVES = 4;
const MAX_MOVES = 24;
const MAX_INSERTED_MOVES = 6;
/** Keeps variations of variations from growing without end. */
const MAX_INHERITED_OPERATIONS = 400;
const CHANCE_OF_SMALL_DEVICE = 1 / 16;

/** Follows which keys exist, so that overwrites and deletes mostly hit. */
class RandomScript extends Script {
  private readonly live = new Set<Key>();
  /** A workload keeps to one group, since keys are confused with those like them. */
  private readonly awkward: readonly string[];

  constructor(
    private readonly random: Random,
    private readonly traits: Traits,
    smallDevice: boolean,
  ) {
    super(traits.keys, smallDevice);
    this.awkward = traits.keys.type === 'string' ? random.pick(AWKWARD_GROUPS) : [];
  }

  override add(operation: KeyValueOperation): this {
    if (operation.kind === 'put') this.live.add(operation.key);
    if (operation.kind === 'delete') this.live.delete(operation.key);
    return super.add(operation);
  }

  /** Versions are numbered afresh, as the puts before them may have changed. */
  keep(operations: readonly KeyValueOperation[]): void {
    for (const operation of operations) {
      if (operation.kind === 'put') this.put(operation.key, operation.length);
      else if (operation.kind === 'transaction') this.transaction(() => this.keep(operation.writes));
      else this.add(operation);
    }
  }

  invent(count: number): void {
    const { methods, transactions } = this.traits;
    const moves = this.moves().filter(([method]) =>
      method === 'transaction' ? transactions : method === 'mount' || methods.has(method),
    );
    const weighted = moves.flatMap(([, weight, move]) => Array.from({ length: weight }, () => move));
    for (let turn = 0; turn < count; turn++) this.random.pick(weighted)();
  }

  private moves(): [method: string, weight: number, move: () => unknown][] {
    const { random } = this;
    return [
      ['put', 8, () => this.put(this.anyKey(), random.pick(LENGTHS))],
      ['put', 6, () => this.put(this.liveKey(), random.pick(LENGTHS))],
      ['put', 1, () => this.insertRun()],
      ['delete', 4, () => this.delete(this.liveKey())],
      ['delete', 1, () => this.delete(this.anyKey())],
      ['delete', 1, () => this.deleteRun()],
      ['get', 2, () => this.get(this.liveKey()).get(this.anyKey())],
      ['scan', 2, () => this.scanBetween(this.liveKey(), this.anyKey())],
      ['sync', 3, () => this.sync()],
      ['background', 8, () => this.background(1 + random.below(8))],
      ['mount', 2, () => this.remount()],
      ['transaction', 9, () => this.transaction(() => this.mixedWrites())],
      ['transaction', 1, () => this.transaction(() => this.insertRun())],
    ];
  }

  private anyNumber(): number {
    return 1 + this.random.below((this.live.size + 2) * KEY_SPACING);
  }

  private anyKey(): Key {
    const isAwkward = this.awkward.length > 0 && this.random.fraction() < CHANCE_OF_AWKWARD_KEY;
    return isAwkward ? this.random.pick(this.awkward) : this.keys.keyOf(this.anyNumber());
  }

  private liveKey(): Key {
    return this.live.size > 0 ? this.random.pick([...this.live]) : this.anyKey();
  }

  private scanBetween(one: Key, other: Key): void {
    const [first, last] = ascending([one, other]);
    this.scan(first, ordersAscending(first, last) === BOTH_ORDERS ? last : first);
  }

  /** Some of them come back to a key that an earlier one wrote. */
  private mixedWrites(): void {
    const { random } = this;
    const written: Key[] = [];
    for (let left = random.pick(TRANSACTION_LENGTHS); left > 0; left--) {
      const isAgain = written.length > 0 && random.below(4) === 0;
      const key = isAgain ? random.pick(written) : random.below(2) ? this.liveKey() : this.anyKey();
      written.push(key);
      if (this.traits.methods.has('delete') && random.below(4) === 0) this.delete(key);
      else this.put(key, random.pick(LENGTHS));
    }
  }

  /** Neighbours, so that one node takes them all and splits. */
  private insertRun(): void {
    const first = this.anyNumber();
    for (let key = first + this.random.pick(RUN_LENGTHS) - 1; key >= first; key--) this.put(key);
  }

  /** Neighbours, so that a node empties. */
  private deleteRun(): void {
    const first = this.liveKey();
    const keys = ascending(this.live).filter((key) => key >= first);
    for (const key of keys.slice(0, this.random.pick(RUN_LENGTHS))) this.delete(key);
  }
}

/** Moves a cut off the gap between an unmount and its mount. */
function cutAt(operations: readonly KeyValueOperation[], position: number): number {
  return operations[position]?.kind === 'mount' ? position + 1 : position;
}

/** A new workload, or `parent` with new operations in it or at its end. */
export function randomWorkload(
  random: Random,
  traits: Traits,
  parent?: KeyValueWorkload,
): Omit<KeyValueWorkload, 'name'> {
  const smallDevice = parent ? parent.smallDevice === true : random.fraction() < CHANCE_OF_SMALL_DEVICE;
  const script = new RandomScript(random, traits, smallDevice);
  if (parent) {
    const old = parent.operations.slice(0, cutAt(parent.operations, MAX_INHERITED_OPERATIONS));
    const cut = cutAt(old, random.below(2) ? old.length : random.below(old.length + 1));
    script.keep(old.slice(0, cut));
    script.invent(1 + random.below(MAX_INSERTED_MOVES));
    script.keep(old.slice(cut));
  } else {
    const start = new Script(traits.keys);
    for (const key of keysIn(random.pick(KEY_ORDERS), random.pick(STARTING_SIZES), random)) start.put(key);
    script.keep(paced(start.build(), random.pick(PACES), traits).operations);
    script.invent(MIN_MOVES + random.below(MAX_MOVES - MIN_MOVES + 1));
  }
  return script.build();
}
