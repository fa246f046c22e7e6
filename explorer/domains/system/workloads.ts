import { InputError } from '../../../annotations/input-error.js';
import { Random } from '../../../tracer/random.js';
import type { Suite } from '../../contract/domain.js';
import { Reader } from './data/reader.js';
import { type Call, callOf, isCall, REMOUNT, type SystemOperation, type SystemWorkload } from './operation.js';
import type { Outline } from './outline.js';

const MAX_DEPTH = 8;
const MAX_DEFAULT_DEPTH = 6;
const MAX_SUITE = 10_000_000;
const MAX_BURST_RUNS = 8;
/**
 * `smallSuite` is the most workloads in a bounded suite that is run by default. A burst more than fills a structure of 256
 * entries, or of 128 where operations are costly.
 */
const SCALE = { smallSuite: 1500, burst: 300, longRun: 600, mixedRuns: 3 };
const COSTLY_SCALE = { smallSuite: 150, burst: 132, longRun: 200, mixedRuns: 1 };
const MAX_RANDOM_LENGTH = 48;

function cycle<Item>(items: readonly Item[], length: number): Item[] {
  return Array.from({ length }, (_, index) => items[index % items.length]);
}

/** The generated workloads of one system. */
export class Workloads {
  /** For each operation, its calls. */
  readonly calls: readonly (readonly Call[])[];
  readonly suiteNames: readonly string[];
  readonly defaults: readonly string[];
  /** The calls of the bounded suites. */
  readonly alphabet: readonly Call[];
  private readonly remount: readonly SystemOperation[];
  private readonly scale: typeof SCALE;

  constructor({ operations, remounts, isCostly }: Outline) {
    this.scale = isCostly ? COSTLY_SCALE : SCALE;
    this.calls = operations.map(({ name, calls }) =>
      calls.map((text) => callOf(name, new Reader(text, name).value() as unknown[])),
    );
    this.alphabet = operations.flatMap(({ bounded }, index) => this.calls[index].slice(0, bounded));
    this.remount = remounts ? REMOUNT : [];
    const bounded = Array.from({ length: MAX_DEPTH }, (_, index) => `bounded:seq${index + 1}`);
    this.suiteNames = [...bounded, 'long'];
    let depth = 1;
    while (depth < MAX_DEFAULT_DEPTH && this.alphabet.length ** (depth + 1) <= this.scale.smallSuite) depth++;
    this.defaults = [...new Set([...bounded.slice(0, Math.min(depth, 2)), bounded[depth - 1], 'long'])];
  }

  suite(name: string): Suite<SystemOperation> | undefined {
    if (!this.suiteNames.includes(name)) return undefined;
    const named = (count: number, make: (index: number) => SystemOperation[]): Suite<SystemOperation> => ({
      count,
      at: (index) => ({ name: `${name}#${index + 1}`, operations: make(index) }),
    });
    if (name === 'long') return named(this.burstRuns + 1 + this.scale.mixedRuns, (index) => this.long(index));
    const { alphabet } = this;
    const length = Number(name.slice('bounded:seq'.length));
    const count = alphabet.length ** length;
    if (count > MAX_SUITE) throw new InputError(`${name} has more than ${MAX_SUITE} workloads; use random:N instead`);
    const letter = (index: number, place: number): Call =>
      alphabet[Math.floor(index / alphabet.length ** (length - 1 - place)) % alphabet.length];
    return named(count, (index) => Array.from({ length }, (_, place) => letter(index, place)));
  }

  random(random: Random, parent?: SystemWorkload): Omit<SystemWorkload, 'name'> {
    const length = 2 + random.below(2 + random.below(MAX_RANDOM_LENGTH));
    const kept =
      parent?.operations.slice(0, Math.min(1 + random.below(parent.operations.length), this.scale.longRun)) ?? [];
    while (kept.length > 0 && !isCall(kept.at(-1))) kept.pop();
    return { operations: [...kept, ...this.mixed(random, length, MAX_RANDOM_LENGTH / 3)] };
  }

  private get burstRuns(): number {
    return Math.min(this.calls.length, MAX_BURST_RUNS);
  }

  /** We cannot know which operations fill a system and which empty it, so each gets its turn at both. */
  private long(index: number): SystemOperation[] {
    const { calls, burstRuns } = this;
    if (index < burstRuns) {
      const others = [...calls.slice(index + 1), ...calls.slice(0, index)];
      const drain = others.flatMap((own) => cycle(own, Math.ceil(this.scale.burst / others.length)));
      return [...cycle(calls[index], this.scale.burst), ...drain, ...cycle(calls[index], 4), ...this.remount];
    }
    if (index > burstRuns) return this.mixed(new Random(index), this.scale.longRun, this.scale.longRun / 10);
    // All in turn, which keeps a system small while its positions and its garbage grow.
    return cycle(calls, this.scale.longRun).map((own, step) => own[Math.floor(step / calls.length) % own.length]);
  }

  /** In phases that each favour one operation, since an even mix never gets far from empty. */
  private mixed(random: Random, length: number, phaseLength: number): SystemOperation[] {
    const operations: SystemOperation[] = [];
    while (operations.length < length) {
      const favourite = random.pick(this.calls);
      for (let left = 1 + random.below(phaseLength); left > 0 && operations.length < length; left--) {
        operations.push(random.pick(random.below(2) === 0 ? favourite : random.pick(this.calls)));
      }
      if (random.below(4) === 0) operations.push(...this.remount);
    }
    return operations;
  }
}
