// A workload's one injected fault, as a line before its text. It is the same in every domain.
import { InputError } from '../../annotations/input-error.js';
import type { Domain, Operation, Workload } from '../contract/domain.js';
import { FAULTS } from '../contract/report.js';

const LINE = /^# fault: (.*)$/m;
const WORDS = new RegExp(`^(${FAULTS.join('|')}) at chance ([1-9]\\d*) of operation ([1-9]\\d*)\\s*$`);

/** The index of the operation that has the fault, where 0 is the first mount. */
export function faultIndexOf({ operations }: Workload): number | undefined {
  return operations.findIndex(({ fault }) => fault) + 1 || undefined;
}

export function withoutFault(operations: readonly Operation[]): readonly Operation[] {
  return operations.map((operation) => (operation.fault ? { ...operation, fault: undefined } : operation));
}

export function withFaultLines(domain: Domain): Domain {
  return {
    ...domain,
    print(workload) {
      const index = faultIndexOf(workload);
      const fault = index && workload.operations[index - 1].fault;
      const line = fault ? `# fault: ${fault.kind} at chance ${fault.chance} of operation ${index}\n` : '';
      return line + domain.print(workload);
    },
    parse(text, name) {
      const line = LINE.exec(text);
      if (!line) return domain.parse(text, name);
      const [, kind, chance, index] = WORDS.exec(line[1]) ?? [];
      return domain.parse(text.replace(LINE, ''), name).map((workload) => {
        const operation = workload.operations[Number(index) - 1];
        if (!operation || operation.kind === 'mount' || operation.kind === 'unmount')
          throw new InputError(`${name}: a fault names a call, as in "# fault: sync at chance 1 of operation 2"`);
        const fault = { kind: kind as (typeof FAULTS)[number], chance: Number(chance) };
        return { ...workload, operations: workload.operations.with(Number(index) - 1, { ...operation, fault }) };
      });
    },
  };
}
