import { type Failure, familyOf } from '../execution/failure.js';

const symptoms = new WeakMap<Failure, string>();

/** What kind of damage it is, and where it was thrown. Former ids are made of this too, so its form is fixed. */
export function symptomOf(failure: Failure): string {
  let symptom = symptoms.get(failure);
  if (symptom === undefined) {
    // Where a loop runs out of fuel is a matter of chance.
    const [frame] = failure.isRunaway ? [] : (failure.frames?.() ?? []);
    symptom = frame ? `${frame.file}#${frame.function} ${failure.aspect}` : failure.aspect;
    symptoms.set(failure, symptom);
  }
  return symptom;
}

export function isSameFamily(a: Failure, b: Failure): boolean {
  return familyOf(a.check) === familyOf(b.check) && a.isUndone === b.isUndone;
}

export function isSameSymptom(a: Failure, b: Failure): boolean {
  return isSameFamily(a, b) && a.aspect === b.aspect && symptomOf(a) === symptomOf(b);
}

/** The key of damage that no store is known to have done. A finding that names such a store supersedes it. */
export function damageKey(check: Failure['check'], symptom: string): string {
  return `damage ${familyOf(check)} ${symptom}`;
}
