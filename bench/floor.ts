// What the detector adds to the target's own work. A check is run with a plain twin beside it, which repeats each
// mount, operation, look, audit, probe and filling on the same bytes.
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import type { Domain } from '../explorer/contract/domain.js';
import type { Progress } from '../explorer/contract/request.js';
import { LoadedTarget } from '../explorer/execution/loaded-target.js';
import { Machine } from '../explorer/execution/machine.js';
import { WorkloadRun } from '../explorer/execution/workload-run.js';
import { checkInProcess } from '../explorer/run/in-process.js';
import { prepare, sourcesOf } from '../explorer/run/prepare.js';
import { instrumentTarget } from '../instrument/instrument.js';
import { isStore } from '../tracer/events.js';
import type { Trace } from '../tracer/trace.js';
import type { PlainTwin } from './plain-twin.js';

const PAGE_BYTES = 4096;
const LEVELS = 3;
const SEQ2_WORKLOADS = 4624;

async function twinOf(target: string, loaded: LoadedTarget): Promise<PlainTwin> {
  const [entry, outfile] = ['plain-twin.js', 'plain-twin.bundle.js'].map((name) =>
    fileURLToPath(new URL(name, import.meta.url)),
  );
  buildSync({ entryPoints: [entry], outfile, bundle: true, format: 'esm', platform: 'node', packages: 'external' });
  const module: { PlainTwin: typeof PlainTwin } = await import(outfile);
  return new module.PlainTwin(await instrumentTarget({ ...sourcesOf({ target }), plain: true }), loaded.target.options);
}

/** Keeps a twin's memory equal to a machine's. It copies only pages that traces touched, so as to leave the caches warm. */
class Mirror {
  private readonly stale = new Map<Machine, Set<number>>();

  constructor(private readonly twin: PlainTwin) {}

  note(machine: Machine, trace: Trace): void {
    const pages = this.stale.get(machine);
    for (let event = 0; event < trace.count; event++) {
      if (!isStore(trace.kind[event])) continue;
      for (let page = trace.address[event] >>> 12; page << 12 < trace.end(event); page++) pages?.add(page);
    }
  }

  update(machine: Machine): void {
    const { bytes } = machine.device;
    const copy = this.twin.deviceOf(bytes.length).bytes;
    const noteLevels = (): void => {
      for (let depth = 0; depth < LEVELS; depth++) this.note(machine, machine.level(depth).trace);
    };
    noteLevels();
    const pages = this.stale.get(machine);
    if (!pages) copy.set(bytes);
    for (const page of pages ?? [])
      copy.set(bytes.subarray(page * PAGE_BYTES, (page + 1) * PAGE_BYTES), page * PAGE_BYTES);
    this.stale.set(machine, new Set());
    noteLevels();
  }
}

/** The time of seq2's mounts and operations, traced and plain. The first of four passes is left out, as it warms both up. */
export async function tracingCost(target: string): Promise<{ tracedMs: number; plainMs: number }> {
  const loaded = new LoadedTarget(await prepare({ target }));
  const twin = await twinOf(target, loaded);
  const mirror = new Mirror(twin);
  const machine = loaded.machineFor({});
  let tracedMs = 0;
  for (let count = 0; count < 4 * SEQ2_WORKLOADS; count++) {
    if (count === SEQ2_WORKLOADS) [tracedMs, twin.elapsedMs] = [0, 0];
    const workload = loaded.workloadOf({ suite: 'ace:seq2', index: count % SEQ2_WORKLOADS });
    mirror.update(machine);
    machine.record(0);
    const run = new WorkloadRun(machine, workload);
    const started = performance.now();
    run.finish();
    tracedMs += performance.now() - started;
    machine.rewind(machine.timelineOf(0));
    twin.mount(machine.device.bytes.length, 1);
    for (let index = 1; index <= run.last; index++) twin.apply(run.operations[index], index + 1);
  }
  return { tracedMs, plainMs: twin.elapsedMs };
}

/** Has the twin repeat every call that checks in this process make into their target. */
function shadowCalls(twin: PlainTwin, domain: Domain): void {
  const mirror = new Mirror(twin);
  const { mount, call, rewind } = Machine.prototype;
  const { session, observe, probe, room } = domain;
  let time = 0;
  Object.assign(Machine.prototype, {
    call(this: Machine, now: number, action: () => unknown) {
      time = now;
      return call.call(this, now, action);
    },
    mount(this: Machine, now: number) {
      mirror.update(this);
      twin.mount(this.device.bytes.length, now);
      const system = mount.call(this, now);
      const audit = system.audit?.bind(system);
      const both = (): void => {
        twin.audit(time);
        audit?.();
      };
      return Object.assign(system, { audit: both });
    },
    rewind(this: Machine, timeline: Parameters<Machine['rewind']>[0]) {
      mirror.note(this, timeline.trace);
      rewind.call(this, timeline);
    },
  });
  const shadowed: Partial<Domain> = {
    session(system) {
      const real = session(system);
      return {
        apply(operation) {
          const outcome = real.apply(operation);
          if (twin.apply(operation, time) !== outcome)
            throw new Error('the plain run went otherwise than the traced one');
          return outcome;
        },
      };
    },
    observe(system, workload) {
      twin.observe(workload, time);
      return observe(system, workload);
    },
    probe(system, state, workload) {
      twin.probe(workload, time);
      return probe(system, state, workload);
    },
    room(system, state, capabilities) {
      twin.room(capabilities, time);
      return room?.(system, state, capabilities);
    },
  };
  Object.assign(domain, shadowed);
}

/** The time that a check's calls into the target take uninstrumented. It spoils this process for other measurements. */
export async function floorOf(target: string, workloads: readonly string[]): Promise<number> {
  const loaded = new LoadedTarget(await prepare({ target }));
  const twin = await twinOf(target, loaded);
  // Crashes in format come first, and are left out: their images are no changes to the formatted device.
  const onProgress = ({ phase, done }: Progress): void => {
    if (phase === 'checking' && done === 0) shadowCalls(twin, loaded.domain);
  };
  const { findings } = await checkInProcess({ target, workloads, shrink: false }, { onProgress });
  const flaw = findings.find(({ severity }) => severity !== 'performance');
  if (flaw) throw new Error(`${target} did not pass beside its twin: ${flaw.message}`);
  return twin.elapsedMs;
}

/** The time that a check spends outside the target, for each state that it mounts, in microseconds. */
export async function detectorCostPerState(target: string, deviceMiB: number): Promise<number> {
  const request = { target, options: { deviceMiB }, workloads: ['ace:seq2'], shrink: false };
  await checkInProcess({ ...request, workloads: ['ace:seq1'] });
  const { call } = Machine.prototype;
  let inTargetMs = 0;
  Object.assign(Machine.prototype, {
    call(this: Machine, now: number, action: () => unknown) {
      const started = performance.now();
      const result = call.call(this, now, action);
      inTargetMs += performance.now() - started;
      return result;
    },
  });
  const { summary } = await checkInProcess(request);
  return (
    (1000 * (summary.durationMs - inTargetMs)) / (summary.crashStates + summary.recoveryStates + summary.finalStates)
  );
}
