import { InputError } from '../../annotations/input-error.js';
import { NO_STATE } from '../contract/domain.js';
import type { Survey } from './jobs/job.js';

const NEVER_CHANGES =
  'observe gave the same state every time, though operations wrote to the device, so comparing states checked nothing';
const NEVER_DURABLE =
  'the guarantee calls no operation of this run durable, so nothing but an unmount had to keep what they wrote';

/** Tells, over a whole run, whether its checks had anything that they could fail on. */
export class Substance {
  private writes = false;
  private mayBeDurable = false;
  private readonly states = new Set<string>();

  add({ writingOperations, durableOperations, stateDigests = [] }: Survey): void {
    this.writes ||= writingOperations > 0;
    this.mayBeDurable ||= durableOperations !== 0;
    for (const digest of stateDigests) if (this.states.size < 2) this.states.add(digest);
  }

  get notes(): string[] {
    if (!this.writes) return [];
    return [...(this.states.size === 1 ? [NEVER_CHANGES] : []), ...(this.mayBeDurable ? [] : [NEVER_DURABLE])];
  }

  /** `lacking` are the kinds of operation that the target does not support. */
  require(lacking: readonly string[]): void {
    if (!this.writes) {
      const hint = lacking.length > 0 ? `; the target lacks ${lacking.join(', ')}` : '';
      throw new InputError(`nothing was tested: no operation of any workload wrote to the device${hint}`);
    }
    if (this.states.size === 1 && this.states.has(NO_STATE))
      throw new InputError('nothing was tested: observe gave undefined every time; it must return the state');
  }
}
