// A user's definition in the shape that the engine knows, which waits for the methods of what `mount` returns.
import type { Pm } from '../../../annotations/pm.js';
import type { Environment, MountedSystem, OptionValues } from '../../contract/target.js';
import type { AnyDefinition } from './contract.js';
import { nameOfKind } from './operation.js';

export interface OwnSystem extends MountedSystem {
  run(name: string, args: readonly unknown[]): unknown;
  observe(): unknown;
  invariant?(state: unknown): unknown;
  /** Asks the reference model, unless there is no state to ask it about. */
  predict?(name: string, args: readonly unknown[], known: { readonly state: unknown } | undefined): unknown;
}

export const METHODS: readonly (keyof OwnSystem)[] = [
  'run',
  'observe',
  'invariant',
  'predict',
  'unmount',
  'owns',
  'audit',
];

function ownSystem(definition: AnyDefinition, system: unknown): OwnSystem {
  const { operations, reference, invariant, unmount, owns, audit } = definition;
  return {
    run: (name, args) => operations[name].run(system, ...args),
    observe: () => definition.observe(system),
    invariant: invariant && ((state) => definition.invariant?.(state)),
    predict: reference && ((name, args, known) => known && reference.operations[name](known.state, ...args)),
    unmount: unmount && (() => definition.unmount?.(system)),
    owns: owns && ((address) => definition.owns?.(system, address) as boolean),
    audit: audit && (() => definition.audit?.(system)),
  };
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return Object(value) === value && typeof (value as PromiseLike<unknown>).then === 'function';
}

export function asTargetDefinition(definition: AnyDefinition): object {
  return {
    ...definition,
    definition,
    format: (pm: Pm, environment: Environment) => definition.format?.(pm, environment),
    mount(pm: Pm, environment: Environment): unknown {
      const system = definition.mount(pm, environment);
      return isThenable(system) ? system.then((open) => ownSystem(definition, open)) : ownSystem(definition, system);
    },
    guarantee({ kind }: { readonly kind: string }, options: OptionValues): unknown {
      const name = kind === 'unmount' && String(definition.medium) === 'files' ? kind : nameOfKind(kind);
      return name === undefined ? undefined : definition.guarantee?.({ kind: name }, options);
    },
  };
}
