// The `leak` check: a recovered system must hold as much as one that came to the same state without a crash.

import type { Plan } from '../../tracer/crash-point.js';
import type { Room } from '../contract/domain.js';
import type { MountedSystem } from '../contract/target.js';
import { recoveryTime } from './clock.js';
import type { Failure } from './failure.js';
import type { Verdict } from './image-test.js';
import { indexesFrom } from './live-states.js';
import { orFailure } from './recover.js';
import type { Episode, TracedWorkload } from './traced-workload.js';

/** Each measurement fills the small device. */
export const MAX_FILLED_BYTES: number = 4 * 2 ** 20;

function describeRoom(room: Room): string {
  return `room for ${Object.entries(room)
    .map(([unit, amount]) => `${amount} ${unit}`)
    .join(' and ')}`;
}

/** Measures the crashes of one operation, in a workload that runs on the small device. */
export class RoomTest {
  private readonly withoutCrash = new Map<number, Room | undefined>();

  constructor(
    private readonly traced: TracedWorkload,
    private readonly episode: Episode,
  ) {}

  private measure(system: MountedSystem, state: unknown): Room | undefined {
    const { loaded, machine } = this.traced;
    return machine.call(recoveryTime(1) + 1, () => {
      // Space that a timer is about to free has not leaked.
      loaded.runtime.time.idle();
      return loaded.domain.room?.(system, state, loaded.capabilities);
    });
  }

  /** Undefined if it cannot be measured. */
  roomAfter(index: number): Room | undefined {
    if (!this.withoutCrash.has(index)) {
      const room = this.traced.controls.remounted(
        index,
        (run) => run.system && this.measure(run.system, run.observe()),
      );
      this.withoutCrash.set(index, room);
    }
    return this.withoutCrash.get(index);
  }

  /** Whether the guarantee of an operation that the crash may undo allows leaks. */
  get isExcused(): boolean {
    const { run, loaded } = this.traced;
    const { operationIndex } = this.episode;
    return indexesFrom(Math.min(run.lastDurable(operationIndex - 1) + 1, operationIndex), operationIndex)
      .map((index) => loaded.target.guaranteeOf(run.operations[index]))
      .some((guarantee) => loaded.domain.allowsLeaks?.(guarantee) ?? guarantee.leaks);
  }

  /** Only a leak is a failure here, or a fault that filling meets: the other checks have had their turn. */
  test(plan: Plan, returned: boolean): Failure | undefined {
    const { traced, episode } = this;
    let measured: { verdict: Verdict; room: Room | undefined } | Failure | undefined;
    traced.test(episode, plan, returned, {
      wantsSequel: () => false,
      use: ({ system, state }, verdict) => {
        measured = orFailure('filling the recovered system', () => ({ verdict, room: this.measure(system, state) }));
        return undefined;
      },
    });
    if (!measured) return undefined;
    const verdict = 'check' in measured ? 'allowed' : measured.verdict;
    const rooms = traced.statesLeftBy(episode, returned, verdict).map((index) => this.roomAfter(index));
    if (rooms.length === 0 || !rooms.every((room) => room !== undefined)) return undefined;
    if ('check' in measured) return measured.isRunaway ? undefined : measured;
    const { room: found } = measured;
    // What is counted later is counted in what the earlier leaves, so it says something only if those are equal.
    const isLess = (room: Room): boolean => {
      const unit = Object.keys(room).find((one) => room[one] !== found?.[one]);
      return found !== undefined && unit !== undefined && found[unit] < room[unit];
    };
    if (!found || !rooms.every(isLess)) return undefined;
    const message = 'a recovered system, once emptied, holds less than it would have without the crash';
    return { check: 'leak', aspect: 'room', message, expected: describeRoom(rooms[0]), found: describeRoom(found) };
  }
}
