import type { Capabilities, Suite } from '../../../contract/domain.js';
import { type FileOperation, type FileWorkload, isOffered } from '../operation.js';
import { FAMILIES } from './families/all.js';
import type { Family } from './families/family.js';
import { Script } from './script.js';

export const FAMILY_NAMES: readonly string[] = FAMILIES.map(({ name }) => name);

function workloadsOf(family: Family, capabilities: Capabilities): FileWorkload[] {
  const { methods } = capabilities;
  if (family.needs?.some((method) => !methods.has(method))) return [];
  const workloads: FileWorkload[] = [];
  family.generate((label) => {
    const script = new Script();
    const name = `extended:${family.name}/${label}`;
    workloads.push({ name, operations: script.operations, ...(family.smallDevice && { smallDevice: true }) });
    return script;
  }, capabilities);
  return workloads.filter(({ operations }) => operations.every(({ kind }) => isOffered(kind, methods)));
}

/** One family, or all of them, without the workloads that need a call which the target lacks. */
export function extendedSuite(capabilities: Capabilities, familyName?: string): Suite<FileOperation> {
  const families = FAMILIES.filter(({ name }) => name === (familyName ?? name));
  const workloads = families.flatMap((family) => workloadsOf(family, capabilities));
  return { count: workloads.length, at: (index) => workloads[index] };
}
