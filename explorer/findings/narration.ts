import type { TraceFacts } from '../../checker/trace-facts.js';
import { isStore } from '../../tracer/events.js';
import type { Narrator, Story } from '../../tracer/narrator.js';
import { isInPackage } from '../../tracer/site.js';
import type { Diagnosis } from './diagnosis.js';
import type { FindingWriter } from './finding-writer.js';
import type { RawFinding } from './raw-finding.js';

export function storyOf(facts: TraceFacts, { cause, failure, plan }: Diagnosis): Story {
  if (cause.kind === 'lost') {
    const isOvertaken = !failure.isUndone && cause.early !== undefined && isStore(facts.trace.kind[cause.early]);
    return { lost: cause.stores, kept: isOvertaken ? cause.early : undefined };
  }
  if (cause.kind === 'inherited' || cause.opener === undefined || failure.isUndone) return { lost: [] };
  const next = cause.kind === 'window' ? facts.nextChangeAfter(plan.point.time - 1, () => false) : undefined;
  return { lost: [], kept: cause.opener, next };
}

/** What a finding says on a medium that has a narrator. */
export function narrate(
  narrator: Narrator,
  writer: FindingWriter,
  facts: TraceFacts,
  diagnosis: Diagnosis,
): Pick<RawFinding, 'severity' | 'message' | 'models' | 'folder'> {
  const { plan, failure } = diagnosis;
  const placeOf = (event: number): string => {
    const path = writer.sitesOf(facts, event);
    const own = path.find((site) => !isInPackage(site));
    const [inner, outer] = [path[0], own].map(
      (site) => site && `${site.file.replace(/^.*node_modules\//, '')}:${site.line}`,
    );
    if (!inner) return '';
    return own === path[0] || !outer ? `at ${inner}` : `at ${inner} (from ${outer})`;
  };
  const story = narrator.tell(plan, storyOf(facts, diagnosis), placeOf);
  const models = narrator.modelsAllowing(plan);
  return {
    severity: narrator.isReal(models) ? 'bug' : 'warning',
    message: story === '' ? failure.message : `${story}; ${failure.message}`,
    models,
    folder: narrator.list(plan),
  };
}
