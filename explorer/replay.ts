import { InputError } from '../annotations/input-error.js';
import type { Workload } from './domain.js';
import type { ImageTest } from './execution/image-test.js';
import { findContradiction } from './execution/unprotected-store.js';
import { Workbench } from './execution/workbench.js';
import { familyOf } from './findings/failure.js';
import type { RawFinding } from './findings/raw-finding.js';
import { examine, recoveryDepthOf } from './jobs/examine.js';
import { runJob } from './jobs/run-job.js';
import { Stage } from './jobs/stage.js';
import { planOf } from './plans/crash-state.js';
import type { Finding, Report, Reproduction } from './report.js';
import type { CheckRequest } from './request.js';
import { prepare } from './run/prepare.js';

export type Observed = Pick<Finding, 'check' | 'message' | 'expected' | 'found'>;

export interface Replay {
  readonly finding: Finding;
  readonly reproduced: boolean;
  readonly sourceChanged: boolean;
  /** What went wrong this time, which may be something else than the finding. */
  readonly observed?: Observed;
  /** The crash image before its recovery. None for a finding that takes no crash, or that has gone with a change. */
  readonly image?: Uint8Array;
}

/** The request that sets a target up as a report's run did. */
export function requestOf({ settings, strategy }: Report, cwd?: string): CheckRequest {
  const { source, sourceDigest: _, ...rest } = settings;
  return { ...rest, target: source, strategy, cwd };
}

function observedIn({ check, message, expected, found }: Observed): Observed {
  return { check, message, expected, found };
}

/** Rebuilds one crash state and tests it, running nothing that does not lead to it. */
function replayCrash(bench: Workbench, workload: Workload, finding: Finding, at: Reproduction): Partial<Replay> {
  const { operationIndex, crashes, returned, event } = at;
  const stage = new Stage(bench, workload, [operationIndex]);
  if (!stage.canCrash(operationIndex)) return {};
  return stage.inRecovery(stage.episodeOf(operationIndex), crashes.slice(0, -1), returned, (episode) => {
    const { scene, span } = episode;
    const plan = planOf(scene, crashes[crashes.length - 1]);
    const image = scene.withImage(plan, () => stage.machine.device.bytes.slice());
    let contradicted = false;
    const onAtomicState: ImageTest['onAtomicState'] = (recovered) => {
      contradicted = event !== undefined && findContradiction(scene, span, event, recovered) !== undefined;
    };
    const failure = stage.test(episode, plan, returned, { onAtomicState });
    const observed = failure ?? (contradicted ? finding : undefined);
    return { image, observed: observed && observedIn(observed) };
  });
}

/** Once the source has changed, event numbers mean nothing, so the finding is looked for in its operation afresh. */
function findAgain(bench: Workbench, workload: Workload, finding: Finding, at: Reproduction): RawFinding | undefined {
  const findings = examine(bench, workload, at.operationIndex, recoveryDepthOf(finding));
  const same = findings.filter(({ id }) => id === finding.id);
  const bugs = finding.severity === 'bug' ? findings.filter(({ severity }) => severity === 'bug') : [];
  const candidates = [...same, ...bugs];
  return candidates.find(({ check }) => check === finding.check) ?? candidates[0];
}

/** Runs a finding again in this process, where a debugger can follow it. */
export async function replayFinding(
  report: Report,
  findingId: string,
  options: { cwd?: string } = {},
): Promise<Replay> {
  const finding = report.findings.find(({ id }) => id === findingId);
  if (!finding) throw new InputError(`the report has no finding ${findingId}`);
  const setup = await prepare(requestOf(report, options.cwd));
  const bench = new Workbench(setup, { debug: true });
  const sourceChanged = setup.program.digest !== report.settings.sourceDigest;
  const conclude = (result: Partial<Replay>): Replay => {
    const reproduced = result.observed !== undefined && familyOf(result.observed.check) === familyOf(finding.check);
    return { ...result, finding, sourceChanged, reproduced };
  };
  const at = finding.reproduction;
  if (!at) {
    const again = runJob(bench, 'describe', null).findings.find(({ id }) => id === finding.id);
    return conclude({ observed: again && observedIn(again) });
  }
  const workload = bench.workloadOf({ name: at.workloadName, text: at.workload });
  if (!sourceChanged && at.crashes.length > 0) return conclude(replayCrash(bench, workload, finding, at));
  const again = findAgain(bench, workload, finding, at);
  if (again?.reproduction?.crashes.length) return conclude(replayCrash(bench, workload, again, again.reproduction));
  return conclude({ observed: again && observedIn(again) });
}
