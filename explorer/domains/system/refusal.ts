import { isInputError } from '../../../annotations/input-error.js';
import { MutexError } from '../../../annotations/mutex.js';
import type { DomainContext } from '../../contract/domain.js';
import type { AnyDefinition } from './contract.js';

export type IsRefusal = (error: unknown) => boolean;

/** What JavaScript, Node and the device throw when code goes wrong. */
const ACCIDENTS: readonly string[] = ['TypeError', 'RangeError', 'ReferenceError', 'SyntaxError', 'URIError'];

/** An error is a refusal, such as that of a full queue, if it was thrown on purpose. A failed assertion never is. */
export function refusalTest(definition: AnyDefinition, { isOwnError }: DomainContext): IsRefusal {
  return (error) => {
    if (isInputError(error) || error instanceof MutexError) return false;
    if (definition.isRefusal) return definition.isRefusal(error) === true;
    if (!(error instanceof Error)) return true;
    if (error.name === 'AssertionError') return false;
    // Node's own errors are of nameless subclasses.
    const type = error.constructor.name;
    return !ACCIDENTS.includes(type === 'NodeError' || type === '' ? error.name : type) || isOwnError(error);
  };
}

export function nameOfError(error: unknown): string {
  if (!(error instanceof Error)) return `a ${typeof error}`;
  return error.name === 'Error' ? error.constructor.name : error.name;
}
