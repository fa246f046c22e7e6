import type { Program } from '../../../instrument/program.js';
import { LEFT_IN_FLIGHT } from '../../../tracer/blame.js';
import { NEVER } from '../../../tracer/model.js';
import { isInPackage } from '../../../tracer/site.js';
import { isThreaded } from '../../domains/threads/domain.js';
import type { LoadedTarget } from '../../execution/loaded-target.js';
import { addReached } from '../../execution/reached.js';
import { writerOf } from '../../findings/finding-writer.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import { type Origin, traceRuleFinding, traceRuleFindings } from '../../findings/trace-findings.js';
import { AnalysedTrace } from '../../plans/analysed-trace.js';
import { exploreFormat } from './explore-format.js';
import { leakOfRemounts, whyNoLeakCheck } from './explore-leaks.js';
import { faultWorkloads } from './fault-workloads.js';
import type { Description } from './job.js';
import { profileOf } from './profile.js';

const FORMAT: Origin = { operation: 'format', reproduction: () => undefined };

/** What format's trace shows alone. */
function formatFindings(loaded: LoadedTarget, analysed: AnalysedTrace): RawFinding[] {
  const { facts, model, trace } = analysed;
  const hits = analysed.ruleHits({ start: 0, end: trace.count }, 0);
  const findings = traceRuleFindings(writerOf(loaded), facts, hits, FORMAT);
  const event = facts.stores.findLast(
    (store) => model.sendTimeOf(store) !== NEVER && model.persistTimeOf(store) === NEVER && trace.changes(store),
  );
  if (event === undefined) return findings;
  return [
    ...findings,
    traceRuleFinding(writerOf(loaded), facts, { rule: LEFT_IN_FLIGHT, event, isSent: true }, FORMAT),
  ];
}

/** A store that orders its files by their times is outside the model, and its findings would not say so. */
function notesOnFileTimes({ files }: Program): string[] {
  const reader = files.find(
    (file) => !isInPackage({ file: file.path }) && /\.([cm]|birth)time(Ms|Ns)?\b/.test(file.text),
  );
  const limit = 'times do not outlast a mount here, so a finding may come from that and not from a fault';
  return reader ? [`${reader.path} reads the times of files; ${limit}`] : [];
}

/** Formats the device and says what the target is like. */
export function describe(loaded: LoadedTarget): Description {
  const { target, capabilities, runtime } = loaded;
  const machine = loaded.machineFor({});
  const { formatModel } = machine;
  const { trace } = formatModel;
  const mechanisms = target.mechanisms.filter(({ kind }) => kind === 'rebuilt');
  const timeline = machine.formatTimeline();
  const analysed = loaded.asDefinition(() => new AnalysedTrace(formatModel.analyse(), timeline, { mechanisms }));
  const findings = formatFindings(loaded, analysed);
  timeline.seek(trace.count);
  const crashed = exploreFormat(loaded);
  const noLeakCheck = whyNoLeakCheck(loaded);
  const { isSized, hasFiles } = target.medium.traits;
  const ofDevice = [
    ...(noLeakCheck === undefined ? [] : [`leaks were not looked for: ${noLeakCheck}`]),
    ...(capabilities.methods.has('owns') ? [] : ['unprotected-store was not checked, as the system has no owns()']),
  ];
  const faults = faultWorkloads(loaded);
  const notes = [
    ...faults.notes,
    ...(hasFiles ? notesOnFileTimes(loaded.setup.program) : []),
    ...(isSized || trace.hasStores({ start: 0, end: trace.count }) ? crashed.notes : []),
    ...(target.domain.notes?.(capabilities) ?? []),
    ...(isSized ? ofDevice : []),
  ];
  return {
    name: target.name,
    domain: target.domain.name,
    outline: target.domain.outline,
    options: target.options,
    model: target.model,
    defaultWorkloads: target.workloads,
    methods: [...capabilities.methods],
    smallDeviceSize: capabilities.smallDeviceSize,
    faultWorkloads: faults.workloads,
    findings: [...crashed.findings, ...findings, ...leakOfRemounts(loaded)],
    formatStates: crashed.states,
    mechanisms: target.mechanisms.map(({ name }) => name),
    hasThreads: isThreaded(target.domain.outline) || undefined,
    notes,
    reached: [...addReached(new Set(), runtime.paths, trace)],
    profile: loaded.setup.profiles ? profileOf(analysed, { start: 0, end: trace.count }, runtime.paths) : undefined,
  };
}
