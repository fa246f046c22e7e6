import { defineTarget, type OptionValues, type Target } from '../../contract/target.js';
import type { AnyDefinition, SystemDefinition } from './contract.js';
import { asTargetDefinition } from './mounted.js';
import { validateDefinition } from './validate.js';

/** Defines a system of your own to check. Any function that touches it may be async. */
export function defineSystem<
  System,
  State,
  Calls,
  Options extends OptionValues = Record<never, never>,
  Medium extends 'pm' | 'files' | 'pm+files' = 'pm',
>(definition: SystemDefinition<System, State, Calls, Options, Medium>): Target {
  validateDefinition(definition);
  return defineTarget('system', asTargetDefinition(definition as unknown as AnyDefinition));
}
