import { InputError } from './input-error.js';

/**
 * A declared crash-consistency mechanism. Its functions are called by the checker, on the memory as it was at some
 * point of a trace: they may read the device and must not write to it.
 */
export interface Mechanism {
  readonly kind: string;
  readonly name: string;
}

export function declareMechanism<M extends Mechanism>(mechanism: M): M {
  if (typeof mechanism.name !== 'string' || mechanism.name === '') {
    throw new InputError(`a ${mechanism.kind} declaration needs a name`);
  }
  return Object.freeze(mechanism);
}
