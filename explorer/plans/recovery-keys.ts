import type { CallPaths } from '../../tracer/call-paths.js';
import { isOrderingPoint, isStore } from '../../tracer/events.js';
import type { Model } from '../../tracer/model.js';

const STEPS_PER_KEY = 3;

/**
 * What a recovery has that another may lack. Recoveries are strings of the same few repairs, so whole ones differ far
 * more often than their crashes do. Each key is therefore a run of a few steps, a step being the events up to an ordering
 * point; with `whole`, there is also a key for all of them together. A recovery that changes nothing has none.
 */
export function recoveryKeys(model: Model, paths: CallPaths, whole: boolean): string[] {
  const { trace } = model;
  const signatures = model.signatures(paths);
  const steps: string[] = [];
  let changesAnything = false;
  for (let start = trace.inherited, changes = 0, event = start; event < trace.count; event++) {
    if (isStore(trace.kind[event]) && trace.changes(event)) changes++;
    if (!isOrderingPoint(trace.kind[event]) && event < trace.count - 1) continue;
    // Undoing what never persisted runs the same code as undoing what did, but tests nothing.
    steps.push(((signatures.of({ start, end: event + 1 }, '', '') + changes) % 36 ** 8).toString(36));
    changesAnything ||= changes > 0;
    start = event + 1;
    changes = 0;
  }
  if (!changesAnything) return [];
  const runs = steps.map((_, last) => steps.slice(Math.max(0, last + 1 - STEPS_PER_KEY), last + 1).join(' '));
  return [...new Set(whole ? [...runs, `all ${steps.join(' ')}`] : runs)];
}
