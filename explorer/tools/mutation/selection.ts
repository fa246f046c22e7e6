import { resolve } from 'node:path';
import { InputError } from '../../../annotations/input-error.js';
import { Random } from '../../../tracer/random.js';
import { suggest } from '../../contract/suggest.js';
import type { Mutant } from './mutants.js';
import { FAMILIES, familyOf, MUTANT_KINDS, type MutantKind } from './mutation-report.js';

/** How much likelier a mutant is to be drawn if only a mount runs its code, and if a mount does among others. */
const RECOVERY_WEIGHT = 4;
const SHARED_WEIGHT = 2;

interface Named {
  readonly frame: Mutant['frame'];
  readonly kind: string;
}

interface Folders {
  readonly root: string;
  readonly cwd: string;
}

export function idOf({ frame: { file, line, column }, kind }: Named): string {
  return `${file}:${line}:${column}:${kind}`;
}

/** The kinds that some kinds and families stand for, or all if there are none. */
export function kindsNamed(names: readonly string[] = []): MutantKind[] {
  const known: readonly string[] = [...FAMILIES, ...MUTANT_KINDS];
  for (const name of names) {
    if (!known.includes(name)) throw new InputError(`unknown kind of mutant "${name}"; ${suggest(name, known)}`);
  }
  return MUTANT_KINDS.filter((kind) => names.length === 0 || names.includes(kind) || names.includes(familyOf(kind)));
}

/** Those at any of `places`, each `FILE[:LINE[:COLUMN[:KIND]]]` with the file seen from either of `folders`. */
export function mutantsAt<One extends Named>(
  mutants: readonly One[],
  places: readonly string[],
  folders: Folders,
): One[] {
  const chosen = places.flatMap((place) => {
    const [, file = place, rest = ''] = /^(.*?)((?::\d+){1,2}(?::[a-z-]+)?)$/.exec(place) ?? [];
    const paths = [resolve(folders.root, file), resolve(folders.cwd, file)];
    const found = mutants.filter(
      (mutant) =>
        paths.includes(resolve(folders.root, mutant.frame.file)) &&
        `${idOf(mutant)}:`.startsWith(`${mutant.frame.file}${rest}:`),
    );
    if (found.length === 0) throw new InputError(`there is no mutant of the chosen kinds at "${place}" (--only)`);
    return found;
  });
  const set = new Set(chosen);
  return mutants.filter((mutant) => places.length === 0 || set.has(mutant));
}

/** Refuses a mistyped place before the check that tells which mutants there are. */
export function requirePlaces(frames: readonly Mutant['frame'][], places: readonly string[], folders: Folders): void {
  const candidates = frames.map((frame) => ({ frame, kind: '' }));
  const withoutKinds = places.map((place) => place.replace(/(?<=:\d+):[a-z-]+$/, ''));
  mutantsAt(candidates, withoutKinds, folders);
}

/** A weighted sample without replacement, in the order given. A larger one with the same seed holds the smaller. */
export function sampleOf<One extends Pick<Mutant, 'inRecovery' | 'onlyInRecovery'>>(
  mutants: readonly One[],
  size: number,
  seed: number,
): One[] {
  const random = new Random(seed);
  const drawn = mutants.map((mutant) => {
    const weight = mutant.onlyInRecovery ? RECOVERY_WEIGHT : mutant.inRecovery ? SHARED_WEIGHT : 1;
    return { mutant, key: random.fraction() ** (1 / weight) };
  });
  const best = drawn.sort((a, b) => b.key - a.key).slice(0, size);
  const chosen = new Set(best.map(({ mutant }) => mutant));
  return mutants.filter((mutant) => chosen.has(mutant));
}
