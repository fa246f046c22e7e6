import type { LoadedTarget } from '../../execution/loaded-target.js';
import { TracedWorkload } from '../../execution/traced-workload.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import type { Origin } from '../../findings/trace-findings.js';
import { isExhaustive, planStates } from '../../plans/planner.js';
import { EpisodeExploration } from './episode-exploration.js';
import { AFTER_CRASH_IN_FORMAT } from './headlines.js';

export interface FormatExploration {
  readonly states: number;
  readonly findings: readonly RawFinding[];
  readonly notes: readonly string[];
}

const ORIGIN: Origin = {
  operation: 'format',
  reproduction: () => ({
    workloadName: 'format',
    workload: '',
    operationIndex: 0,
    operationText: 'format',
    crashes: [],
    inFormat: true,
  }),
};

function notCrashed(reason: string): FormatExploration {
  return { states: 0, findings: [], notes: [`format was not crashed, as ${reason}`] };
}

/** Each image of a crashed format must be refused, as a blank device is, or be a sound and empty system. */
export function exploreFormat(loaded: LoadedTarget): FormatExploration {
  if (!loaded.target.crashesInFormat) {
    const { traits, environment } = loaded.target.medium;
    return notCrashed(
      traits.isSized && !environment
        ? 'the target says that no crash can meet it'
        : 'the files that it makes count as durable',
    );
  }
  const traced = new TracedWorkload(loaded, { name: 'format', operations: [] }, [0]);
  const result = traced.inFormat((episode): FormatExploration => {
    if (!traced.canCrash(0)) return notCrashed('the formatted device does not mount');
    if (!traced.refusesBlankDevice(episode)) return notCrashed('mount does not refuse a blank device');
    // No declaration speaks of formatting, which has no recovery.
    const strategy = isExhaustive(loaded.setup.strategy) ? 'exhaustive' : '2cp';
    const { states, bounds } = planStates(episode.analysed, episode.span, { ...loaded.setup, strategy });
    const exploration = new EpisodeExploration(traced, episode, ORIGIN);
    exploration.testAll(states);
    const findings = exploration
      .stateFindings()
      .map((one) => ({ ...one, message: AFTER_CRASH_IN_FORMAT + one.message }));
    return { states: exploration.tested, findings, notes: bounds.map((bound) => `in format, ${bound}`) };
  });
  traced.close();
  return result;
}
