import { LEFT_IN_FLIGHT } from '../../../tracer/blame.js';
import { NEVER } from '../../../tracer/model.js';
import type { Workbench } from '../../execution/workbench.js';
import { writerOf } from '../../findings/finding-writer.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import { type Origin, traceRuleFinding, traceRuleFindings } from '../../findings/trace-findings.js';
import { Scene } from '../../plans/scene.js';
import { addReached } from './coverage.js';
import { exploreFormat } from './explore-format.js';
import { whyNoLeakCheck } from './explore-leaks.js';
import type { Description } from './job.js';
import { profileOf } from './profile.js';

const FORMAT: Origin = { operation: 'format', reproduction: () => undefined };

/** What format's trace shows alone. */
function formatFindings(bench: Workbench, scene: Scene): RawFinding[] {
  const { facts, model, trace } = scene;
  const hits = scene.ruleHits({ start: 0, end: trace.count }, 0);
  const findings = traceRuleFindings(writerOf(bench), facts, hits, FORMAT);
  const event = facts.stores.findLast(
    (store) => model.sendTimeOf(store) !== NEVER && model.persistTimeOf(store) === NEVER && trace.changes(store),
  );
  if (event === undefined) return findings;
  return [...findings, traceRuleFinding(writerOf(bench), facts, { rule: LEFT_IN_FLIGHT, event, isSent: true }, FORMAT)];
}

/** Formats the device and says what the target is like. */
export function describe(bench: Workbench): Description {
  const { target, capabilities, runtime } = bench;
  const machine = bench.machineFor({});
  const { formatModel } = machine;
  const { trace } = formatModel;
  const mechanisms = target.mechanisms.filter(({ kind }) => kind === 'rebuilt');
  const timeline = machine.formatTimeline();
  const scene = bench.asDefinition(() => new Scene(formatModel.analyse(), timeline, { mechanisms }));
  const findings = formatFindings(bench, scene);
  timeline.seek(trace.count);
  const crashed = exploreFormat(bench);
  const noLeakCheck = whyNoLeakCheck(bench);
  const notes = [
    ...crashed.notes,
    ...(target.domain.notes?.(capabilities) ?? []),
    ...(noLeakCheck === undefined ? [] : [`leaks were not looked for: ${noLeakCheck}`]),
    ...(capabilities.methods.has('owns') ? [] : ['unprotected-store was not checked, as the system has no owns()']),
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
    findings: [...crashed.findings, ...findings],
    formatStates: crashed.states,
    mechanisms: target.mechanisms.map(({ name }) => name),
    notes,
    reached: [...addReached(new Set(), runtime.paths, trace)],
    profile: bench.setup.profiles ? profileOf(scene, { start: 0, end: trace.count }, runtime.paths) : undefined,
  };
}
