import { keepAll, type Plan } from '../../tracer/crash-point.js';
import type { Narrator } from '../../tracer/narrator.js';
import type { Diagnosis, PlanTest } from './diagnosis.js';
import { isSameFamily } from './symptom.js';

export interface Crash extends Plan {
  readonly returned: boolean;
}

/**
 * The same fault in the state that the most models allow. The smallest state may need what no real system does, where one
 * that loses a little more does not. `others` are failing states that were put down to this fault.
 */
export function likeliest(
  narrator: Narrator,
  diagnosis: Diagnosis,
  test: PlanTest,
  others: readonly Crash[] = [],
): Diagnosis {
  const { cause } = diagnosis;
  if (cause.kind !== 'lost') return diagnosis;
  const near = narrator.likelierThan(diagnosis.plan).map((plan) => ({ ...plan, returned: diagnosis.returned }));
  let best = diagnosis;
  let most = narrator.modelsAllowing(diagnosis.plan).length;
  for (const { point, kept, returned } of [...near, ...others]) {
    const lost = cause.stores
      .flatMap((event) => point.storeOf(event) ?? [])
      .filter((one) => point.fate(kept, one) !== 'kept');
    const count = lost[0]?.event === cause.stores[0] ? narrator.modelsAllowing({ point, kept }, most + 1).length : 0;
    const failure = count > most && test({ point, kept }, returned);
    if (!failure || !isSameFamily(failure, diagnosis.failure)) continue;
    // It may fail for another fault's sake.
    const mended = test({ point, kept: keepAll(point, kept.slice(), lost) }, returned);
    if (mended && isSameFamily(mended, failure)) continue;
    const overtaker = cause.early !== undefined && point.storeOf(cause.early);
    const isOvertaken =
      (cause.early ?? point.time) < point.time && !(overtaker && point.fate(kept, overtaker) === 'lost');
    const stores = lost.map(({ event }) => event);
    const shown = { ...cause, stores, early: isOvertaken ? cause.early : undefined };
    best = { ...diagnosis, plan: { point, kept }, returned, failure, cause: shown };
    most = count;
  }
  return best;
}
