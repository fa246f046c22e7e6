import type { Operation, Workload } from '../../contract/domain.js';
import { overlapIn } from '../../contract/overlap.js';
import type { FaultName } from '../../contract/report.js';
import type { LoadedTarget, WorkloadRef } from '../../execution/loaded-target.js';
import { WorkloadRun } from '../../execution/workload-run.js';

const WORKLOADS_PER_SUITE = 64;
const MAX_CHANCES = 500;
/** The first operations of a workload, and the first turns of a loop, are cases of their own. */
const FIRST_FEW = 2;

interface Chance {
  readonly before: readonly Operation[];
  readonly operation: Operation;
  readonly kind: FaultName;
  readonly chance: number;
}

/** Runs a workload, and adds each call in it that could go wrong and is unlike those that are known. */
function addChances(loaded: LoadedTarget, workload: Workload, chances: Map<string, Chance>): void {
  const { paths } = loaded.runtime;
  const machine = loaded.machineFor(workload);
  machine.undoing(0, () => {
    const run = new WorkloadRun(machine, workload);
    const turns = new Map<string, number>();
    const count = (key: string): number => turns.set(key, (turns.get(key) ?? 0) + 1).get(key) as number;
    const note = (kind: FaultName): boolean => {
      const index = run.last + 1;
      const operation = run.operations[index];
      if (!loaded.setup.faults?.includes(kind) || operation.kind === 'mount' || operation.kind === 'unmount')
        return false;
      const call = `${kind} ${operation.kind} ${paths.hash[paths.current]}`;
      const key = `${call} ${Math.min(count(call), FIRST_FEW)} ${Math.min(index, FIRST_FEW)}`;
      const chance = count(kind);
      if (!chances.has(key))
        chances.set(key, { before: workload.operations.slice(0, index - 1), operation, kind, chance });
      return false;
    };
    machine.injecting(note, () => {
      while (run.step()) turns.clear();
    });
  });
}

/** For each way in which a call of the default suites can go wrong: the operation tried again, and another after it. */
export function faultWorkloads(loaded: LoadedTarget): { workloads: WorkloadRef[]; notes: string[] } {
  const { domain, capabilities, setup } = loaded;
  if (!setup.faults?.length) return { workloads: [], notes: [] };
  const chances = new Map<string, Chance>();
  const calls = new Map<string, Operation>();
  for (const name of domain.defaultWorkloads) {
    const suite = domain.suite(name, capabilities);
    for (let index = 0; suite && index < Math.min(suite.count, WORKLOADS_PER_SUITE); index++) {
      const workload = suite.at(index);
      if (workload.isForOverlaps || overlapIn(workload)) continue;
      addChances(loaded, workload, chances);
      const [first] = workload.operations;
      if (first && first.kind !== 'unmount') calls.set(domain.describe(first), first);
    }
  }
  const texts = [...chances.values()].slice(0, MAX_CHANCES).flatMap(({ before, operation, kind, chance }) => {
    const others = [...calls].flatMap(([text, call]) => (text === domain.describe(operation) ? [] : [call]));
    const other = others.findLast((call) => call.kind === operation.kind) ?? others[0] ?? operation;
    const failing = [...before, { ...operation, fault: { kind, chance } }];
    return [operation, other].map((next) => domain.print({ name: kind, operations: [...failing, next] }));
  });
  const unused = setup.faults.filter((kind) => ![...chances.values()].some((one) => one.kind === kind));
  return {
    workloads: [...new Set(texts)].map((text, index) => ({ name: `faults#${index + 1}`, text })),
    notes: [
      ...unused.map((kind) => `no operation makes a call that the fault ${kind} could strike`),
      ...(chances.size > MAX_CHANCES ? [`faults were injected at only ${MAX_CHANCES} of ${chances.size} places`] : []),
      'no fault was injected in a mount or an unmount',
    ],
  };
}
