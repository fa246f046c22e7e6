// In any domain's text, a last line `overlap` makes the two operations before it run at once.
import { InputError } from '../../../annotations/input-error.js';
import type { Domain, Workload } from '../../contract/domain.js';
import { canOverlap, endingIn, overlapIn, overlapOf, type Schedule } from '../../contract/overlap.js';

const STATEMENT = /^\s*overlap(?:\s+[^(\s]|\s*$|\s*#)/;
const FORM = /^overlap(?: at (step|wait) ([1-9]\d{0,8})(?: seed (\d{1,9}))?)?$/;

export function printWithOverlap(domain: Domain, workload: Workload): string {
  const overlap = overlapIn(workload);
  if (!overlap) return domain.print(workload);
  const { schedule } = overlap;
  const at = schedule ? ` at ${schedule.kind} ${schedule.point}` : '';
  const seed = schedule?.seed === undefined ? '' : ` seed ${schedule.seed}`;
  return `${domain.print(endingIn(workload, ...overlap.pair)).trimEnd()}\noverlap${at}${seed}\n`;
}

function scheduleIn(line: string, place: string): Schedule | undefined {
  const match = FORM.exec(line.replace(/#.*/, '').trim().replace(/\s+/g, ' '));
  if (!match || (match[1] === 'step' && match[3] !== undefined)) {
    const forms = '"overlap", "overlap at step 3", "overlap at wait 3" or "overlap at wait 3 seed 1"';
    throw new InputError(`${place}: expected ${forms}`);
  }
  const [, kind, point, seed] = match;
  if (kind === undefined) return undefined;
  return { kind: kind as Schedule['kind'], point: Number(point), seed: seed === undefined ? undefined : Number(seed) };
}

export function parseWithOverlap(domain: Domain, text: string, name: string): readonly Workload[] {
  const lines = text.split(/\r\n?|\n/);
  const at = lines.findIndex((line) => STATEMENT.test(line));
  if (at < 0) return domain.parse(text, name);
  const place = `${name}:${at + 1}`;
  if (lines.slice(at + 1).some((line) => !/^\s*(#|$)/.test(line))) {
    throw new InputError(`${place}: overlap must be the last statement; it makes the two operations before it overlap`);
  }
  const schedule = scheduleIn(lines[at], place);
  return domain.parse(lines.slice(0, at).join('\n'), name).map((workload) => {
    const [first, second] = workload.operations.slice(-2);
    if (!canOverlap(first) || !canOverlap(second)) {
      throw new InputError(`${place}: overlap must follow two operations, neither of them a mount or an unmount`);
    }
    return { ...workload, operations: [...workload.operations.slice(0, -2), overlapOf([first, second], schedule)] };
  });
}
