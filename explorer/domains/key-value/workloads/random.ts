import type { Random } from '../../../../tracer/random.js';
import type { Capabilities } from '../../../contract/domain.js';
import { type KeyValueOperation, type KeyValueWorkload, MULTI_LINE_VALUE_BYTES } from '../operation.js';
import { Script } from '../script.js';
import { KEY_ORDERS, KEY_SPACING, keysIn } from './key-orders.js';
import { PACES, paced } from './pace.js';

/** How many keys a workload starts by inserting: none, or about what fills a node. */
const STARTING_SIZES = [0, 0, 0, 3, 7, 15, 30, 62, 64, 95];
const LENGTHS = [8, 8, 8, 8, 8, 8, 8, 0, 1, 24, 56, 64, 65, MULTI_LINE_VALUE_BYTES, 200];
const RUN_LENGTHS = [4, 8, 16, 40];
const MIN_MOVES = 4;
const MAX_MOVES = 24;
const MAX_INSERTED_MOVES = 6;
/** Keeps variations of variations from growing without end. */
const MAX_INHERITED_OPERATIONS = 400;
const CHANCE_OF_SMALL_DEVICE = 1 / 16;

/** Follows which keys exist, so that overwrites and deletes mostly hit. */
class RandomScript extends Script {
  private readonly live = new Set<number>();

  constructor(
    private readonly random: Random,
    private readonly methods: ReadonlySet<string>,
    smallDevice: boolean,
  ) {
    super(smallDevice);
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
      else this.add(operation);
    }
  }

  invent(count: number): void {
    const moves = this.moves().filter(([method]) => method === 'mount' || this.methods.has(method));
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
      ['scan', 2, () => this.scan(...[this.liveKey(), this.anyKey()].sort((a, b) => a - b))],
      ['sync', 3, () => this.sync()],
      ['background', 8, () => this.background(1 + random.below(8))],
      ['mount', 2, () => this.remount()],
    ];
  }

  private anyKey(): number {
    return 1 + this.random.below((this.live.size + 2) * KEY_SPACING);
  }

  private liveKey(): number {
    return this.live.size > 0 ? this.random.pick([...this.live]) : this.anyKey();
  }

  /** Neighbours, so that one node takes them all and splits. */
  private insertRun(): void {
    const first = this.anyKey();
    for (let key = first + this.random.pick(RUN_LENGTHS) - 1; key >= first; key--) this.put(key);
  }

  /** Neighbours, so that a node empties. */
  private deleteRun(): void {
    const first = this.liveKey();
    const keys = [...this.live].filter((key) => key >= first).sort((a, b) => a - b);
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
  capabilities: Capabilities,
  parent?: KeyValueWorkload,
): Omit<KeyValueWorkload, 'name'> {
  const smallDevice = parent ? parent.smallDevice === true : random.fraction() < CHANCE_OF_SMALL_DEVICE;
  const script = new RandomScript(random, capabilities.methods, smallDevice);
  if (parent) {
    const old = parent.operations.slice(0, cutAt(parent.operations, MAX_INHERITED_OPERATIONS));
    const cut = cutAt(old, random.below(2) ? old.length : random.below(old.length + 1));
    script.keep(old.slice(0, cut));
    script.invent(1 + random.below(MAX_INSERTED_MOVES));
    script.keep(old.slice(cut));
  } else {
    const start = new Script();
    for (const key of keysIn(random.pick(KEY_ORDERS), random.pick(STARTING_SIZES), random)) start.put(key);
    script.keep(paced(start.build(), random.pick(PACES), capabilities).operations);
    script.invent(MIN_MOVES + random.below(MAX_MOVES - MIN_MOVES + 1));
  }
  return script.build();
}
