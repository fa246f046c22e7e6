// Draws from the user's own fast-check, which is bundled with the target. We have only its arbitraries, not its runner.
import { Random } from '../../../tracer/random.js';

export interface Arbitrary {
  generate(random: unknown, bias: number | undefined): { readonly value: unknown };
}

/** One draw in this many is biased towards small values and limits, as fast-check's first runs are. */
const BIASED_EVERY = 3;

export function isArbitrary(value: unknown): value is Arbitrary {
  return typeof (value as Partial<Arbitrary> | null | undefined)?.generate === 'function';
}

/** What arbitraries ask of fast-check's `Random`. */
function sourceOf(random: Random): object {
  const nextBigInt = (least: bigint, most: bigint): bigint => {
    let drawn = BigInt(random.nextU32());
    for (let rest = most - least; rest > 0n; rest >>= 32n) drawn = (drawn << 32n) | BigInt(random.nextU32());
    return least + (drawn % (most - least + 1n));
  };
  return {
    nextBigInt,
    nextInt: (least = -(2 ** 31), most = 2 ** 31 - 1) => Number(nextBigInt(BigInt(least), BigInt(most))),
    next: (bits: number) => random.below(2 ** bits),
    nextBoolean: () => random.below(2) === 1,
    nextDouble: () => random.fraction(),
    clone: () => sourceOf(new Random(random.nextU32())),
    getState: () => undefined,
  };
}

export function sample(arbitrary: Arbitrary, count: number, random: Random): unknown[] {
  const source = sourceOf(random);
  return Array.from(
    { length: count },
    (_, draw) => arbitrary.generate(source, draw % BIASED_EVERY === 1 ? 2 : undefined).value,
  );
}
