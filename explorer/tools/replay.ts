import { InputError } from '../../annotations/input-error.js';
import { LEFT_IN_FLIGHT } from '../../tracer/blame.js';
import type { Workload } from '../contract/domain.js';
import type { Finding, Report, Reproduction } from '../contract/report.js';
import type { CheckRequest } from '../contract/request.js';
import { familyOf } from '../execution/failure.js';
import { LoadedTarget } from '../execution/loaded-target.js';
import { type RawFinding, recoveryDepthOf } from '../findings/raw-finding.js';
import { describe } from '../run/jobs/describe.js';
import { examine } from '../run/jobs/examine.js';
import { observedIn, type ReplayedCrash, replayCrash } from '../run/jobs/replay-crash.js';
import { prepare } from '../run/prepare.js';

export interface Replay extends ReplayedCrash {
  readonly finding: Finding;
  readonly reproduced: boolean;
  readonly sourceChanged: boolean;
}

/** The request that sets a target up as a report's run did. */
export function requestOf({ settings, strategy }: Report, cwd?: string): CheckRequest {
  const { source, sourceDigest: _, ...rest } = settings;
  return { ...rest, target: source, strategy, cwd };
}

/** A report may be older than today's ids. */
function isKnownAs({ id, formerIds }: Finding, wanted: string): boolean {
  return id === wanted || formerIds?.includes(wanted) === true;
}

/** Once the source has changed, event numbers mean nothing, so the finding is looked for in its operation afresh. */
function findAgain(
  loaded: LoadedTarget,
  workload: Workload,
  finding: Finding,
  at: Reproduction,
): RawFinding | undefined {
  const findings = at.inFormat
    ? describe(loaded).findings
    : examine(loaded, workload, at.operationIndex, recoveryDepthOf(finding));
  const same = findings.filter((other) => isKnownAs(other, finding.id));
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
  const loaded = new LoadedTarget(setup, { debug: true });
  const sourceChanged = setup.program.digest !== report.settings.sourceDigest;
  const conclude = (result: ReplayedCrash): Replay => {
    const reproduced = result.observed !== undefined && familyOf(result.observed.check) === familyOf(finding.check);
    return { ...result, finding, sourceChanged, reproduced };
  };
  const at = finding.reproduction;
  if (!at) {
    const again = describe(loaded).findings.find((other) => isKnownAs(other, finding.id));
    return conclude({ observed: again && observedIn(again) });
  }
  const workload = loaded.workloadOf({ name: at.workloadName, text: at.workload });
  const hasState = ({ check, reproduction }: Finding): boolean =>
    check !== LEFT_IN_FLIGHT && Boolean(reproduction?.crashes.length);
  if (!sourceChanged && hasState(finding)) return conclude(replayCrash(loaded, workload, finding, at));
  const again = findAgain(loaded, workload, finding, at);
  if (again?.reproduction && hasState(again)) return conclude(replayCrash(loaded, workload, again, again.reproduction));
  return conclude({ observed: again && observedIn(again) });
}
