// Durable linearizability: the results and the state must fit one order that includes all that had returned.
import type {
  CrashContext,
  Domain,
  Guarantee,
  Judgement,
  Mismatch,
  Operation,
  OverlapMoment,
  SerialOrder,
} from '../../contract/domain.js';
import type { Overlap } from '../../contract/overlap.js';

type Crash = CrashContext<Operation, unknown, Guarantee>;

const MAX_END_LENGTH = 100;

export function shortened(end: string): string {
  return end.length > MAX_END_LENGTH ? `${end.slice(0, MAX_END_LENGTH)}...` : end;
}

function fits({ ends }: SerialOrder, moment: OverlapMoment): boolean {
  return moment.ends.every((end, thread) => end === undefined || end === ends[thread]);
}

function contextsOf(order: SerialOrder, { ends }: OverlapMoment): Crash[] {
  const done = order.threads.findLastIndex((thread) => ends[thread] !== undefined) + 1;
  if (done > 0) return [order.contextOf(done, 2)];
  // Both may be half done, each as far as its own guarantee lets it.
  const [inFirst, inSecond] = [1, 2].map((position) => order.contextOf(0, position));
  return [inSecond, { ...inSecond, guarantee: inFirst.guarantee }, inFirst];
}

/** Undefined if some order allows the state. Otherwise what the first says against it. */
function objectionTo(domain: Domain, state: unknown, moment: OverlapMoment): Mismatch | undefined {
  let objection: Mismatch | undefined;
  for (const order of moment.orders.filter((one) => fits(one, moment))) {
    for (const context of contextsOf(order, moment)) {
      const verdict = domain.judge(state, context);
      if (typeof verdict !== 'object') return undefined;
      objection ??= verdict;
    }
  }
  return objection;
}

function story(domain: Domain, { pair }: Overlap, ends: OverlapMoment['ends'], order?: readonly number[]): string {
  const told = (order ?? [0, 1]).map(
    (one) => `${domain.describe(pair[one])} ${shortened(ends[one] ?? 'is under way')}`,
  );
  return told.join(order ? ', then ' : ', and ');
}

export function judgeOverlap(domain: Domain, state: unknown, overlap: Overlap, moment: OverlapMoment): Judgement {
  const told = story(domain, overlap, moment.ends);
  if (!moment.orders.some((order) => fits(order, moment))) {
    const orders = new Set(moment.orders.map(({ ends, threads }) => story(domain, overlap, ends, threads)));
    const expected = [...orders].join('\nor ');
    return { aspect: 'results', message: `${told}, which fits neither order of the two`, expected, found: told };
  }
  const objection = objectionTo(domain, state, moment);
  if (!objection) return 'allowed';
  const isUndone = !objectionTo(domain, state, { ...moment, ends: [undefined, undefined] });
  return { ...objection, isUndone, message: `${objection.message} (${told})` };
}
