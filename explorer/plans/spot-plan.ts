import type { Plan } from '../../tracer/crash-point.js';
import { isOrderingPoint, isStore } from '../../tracer/events.js';
import type { Model } from '../../tracer/model.js';
import type { Random } from '../../tracer/random.js';
import type { Span } from '../../tracer/trace.js';

/**
 * One crash within an operation, drawn at random and with no regard to mechanisms: just after a store, or one of that
 * store's two plans. Undefined if the operation changes nothing.
 */
export function drawPlan(model: Model, { start, end }: Span, random: Random): Plan | undefined {
  const { trace } = model;
  const changes: number[] = [];
  for (let event = start; event < end; event++)
    if (isStore(trace.kind[event]) && trace.changes(event)) changes.push(event);
  if (changes.length === 0) return undefined;
  const event = random.pick(changes);
  const way = random.pick(['after', 'after', 'alone', 'all but']);
  let time = event + 1;
  while (way !== 'after' && time < end - 1 && !isOrderingPoint(trace.kind[time])) time++;
  const point = model.pointAt(time);
  const store = point.storeOf(event);
  if (way === 'after' || !store) return { point, kept: point.allKept() };
  return { point, kept: way === 'alone' ? point.keep(point.nothingKept(), store) : point.lose(point.allKept(), store) };
}
