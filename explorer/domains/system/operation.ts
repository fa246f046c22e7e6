import type { Workload } from '../../contract/domain.js';

export interface Call {
  readonly kind: string;
  readonly name: string;
  readonly args: readonly unknown[];
  /** A refusal is a result like any other, so the workload goes on. */
  readonly mayFail: true;
}

export type SystemOperation = Call | { readonly kind: 'mount' | 'unmount' };
export type SystemWorkload = Workload<SystemOperation>;

export const REMOUNT: readonly SystemOperation[] = [{ kind: 'unmount' }, { kind: 'mount' }];

/** What the engine calls its own steps. */
const RESERVED = ['mount', 'unmount', 'format', 'recovery'];

/** An operation's name is its kind, in quotes where it could be taken for another. */
export function kindOf(name: string): string {
  return RESERVED.includes(name) || name === '' || name.startsWith('"') ? JSON.stringify(name) : name;
}

/** Undefined for the engine's own steps. */
export function nameOfKind(kind: string): string | undefined {
  if (RESERVED.includes(kind)) return undefined;
  return kind.startsWith('"') ? JSON.parse(kind) : kind;
}

export function callOf(name: string, args: readonly unknown[]): Call {
  return { kind: kindOf(name), name, args, mayFail: true };
}

export function isCall(operation: SystemOperation | undefined): operation is Call {
  return operation !== undefined && 'name' in operation;
}
