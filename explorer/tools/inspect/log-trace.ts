import type { SavedOperation, SavedPlan, Verdict as SavedVerdict } from '../../../tracer/file/contents.js';
import type { Log } from '../../../tracer/log.js';
import type { Finding, Report } from '../../contract/report.js';
import { planOf } from '../../plans/crash-state.js';
import { crashKey, savedCrashOf } from '../../plans/saved-crash.js';
import { recordingOf } from '../../run/jobs/viewing/recording.js';
import { CSources } from '../../run/logs/c-sources.js';
import type { CheckedLog } from '../../run/logs/log-check.js';
import type { Listing } from '../../run/presenter.js';
import { type RunTrace, runTraceOf } from './trace-contents.js';

export function whyNoTarget({ settings }: Report): string {
  return `it was made from a ${settings.command ? 'command' : 'store log'}`;
}

function listingOf({ report, opened: { log } }: CheckedLog<Log>, cwd: string): Listing {
  const { source, storeLog } = report.settings;
  if (!storeLog) return { root: cwd, sites: log.sites.map((site) => ({ ...site, file: '' })), files: [] };
  return new CSources(log, { log: source, sources: storeLog.sources, cwd }).listing;
}

function failing({ check, message, found }: Pick<Finding, 'check' | 'message' | 'found'>): SavedVerdict {
  return { outcome: 'fails', check, message, found };
}

/** The crashes to show, by the number of markers before them. */
function plansByMarkerCount({ report, opened, samples }: CheckedLog<Log>): Map<number, Map<string, SavedPlan>> {
  const byCount = new Map<number, Map<string, SavedPlan>>();
  const add = (markerCount: number, plan: SavedPlan): void => {
    byCount.set(markerCount, (byCount.get(markerCount) ?? new Map()).set(crashKey(plan.crash), plan));
  };
  for (const { state, verdict } of samples) {
    add(state.markerCount, {
      crash: savedCrashOf(state),
      source: 'strategy',
      verdict: verdict ? failing({ ...verdict, message: `the checker ${verdict.message}` }) : { outcome: 'allowed' },
    });
  }
  for (const finding of report.findings) {
    const at = finding.reproduction;
    if (!at?.crashes.length) continue;
    const crash = savedCrashOf(planOf(opened.analysed, at.crashes[0]));
    add(at.operationIndex, { crash, source: 'finding', verdict: failing(finding) });
  }
  return byCount;
}

/** A checked log as the viewer shows it. Its operations are the parts from one marker to the next. */
export function traceOfLog(checked: CheckedLog<Log>, cwd: string = process.cwd()): RunTrace {
  const { report, opened, samples } = checked;
  const { markers, trace, paths } = opened.log;
  const plans = plansByMarkerCount(checked);
  const operations = ['START', ...markers.map(({ text }) => text)].map((text, index): SavedOperation => {
    const own = [...(plans.get(index)?.values() ?? [])].sort((a, b) => a.crash.time - b.crash.time);
    const exploration = own.length > 0 ? { plans: own, plansLeftOut: 0 } : undefined;
    return { text, outcome: 'ok', end: markers[index]?.time ?? trace.count, exploration };
  });
  const notes = { workloadName: opened.log.name, workload: '', paths, operations, durableUntil: trace.count };
  const shown = samples.length > 0 ? `the first ${samples.length} crash states and those` : 'only the crash states';
  return runTraceOf(report, [recordingOf(opened.analysed, notes)], listingOf(checked, cwd), {
    cwd,
    noTarget: whyNoTarget(report),
    notes: samples.length < report.summary.crashStates ? [`it has ${shown} of the findings`] : [],
  });
}
