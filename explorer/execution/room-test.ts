// The `leak` check: a recovered system must hold as much as one that came to the same state without a crash.

import type { Plan } from '../../tracer/crash-point.js';
import { recoveryTime } from '../contract/clock.js';
import { OK, type Operation, type Room } from '../contract/domain.js';
import type { MountedSystem } from '../contract/target.js';
import type { Failure } from './failure.js';
import type { Verdict } from './image-test.js';
import { indexesFrom } from './live-states.js';
import { orFailure } from './recover.js';
import type { Episode, TracedWorkload } from './traced-workload.js';

/** Each measurement fills the small device. */
export const MAX_FILLED_BYTES: number = 4 * 2 ** 20;

interface Measured {
  readonly verdict: Verdict;
  readonly room: Room | undefined;
}

/** What is counted later is counted in what the earlier leaves, so it says something only if those are equal. */
export function isLess(found: Room, expected: Room): boolean {
  const unit = Object.keys(expected).find((one) => expected[one] !== found[one]);
  return unit !== undefined && found[unit] < expected[unit];
}

export function describeRoom(room: Room): string {
  return `room for ${Object.entries(room)
    .map(([unit, amount]) => `${amount} ${unit}`)
    .join(' and ')}`;
}

function always(): boolean {
  return true;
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

  private inputsOf(check: string, operations: readonly Operation[]): string {
    const { loaded, workload } = this.traced;
    return `${check} ${loaded.domain.outlookOf?.(workload)} ${JSON.stringify(operations)}`;
  }

  /** Undefined if it cannot be measured. */
  roomAfter(index: number): Room | undefined {
    if (!this.withoutCrash.has(index)) {
      const { machine, workload, controls } = this.traced;
      const room = machine.memo.recall(
        () => this.inputsOf('room with no crash', workload.operations.slice(0, index)),
        () => controls.remounted(index, (run) => run.system && this.measure(run.system, run.observe())),
        (result) => result !== undefined,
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

  /** It ends with a clean remount, as the run to compare with does, so that nothing is held open. */
  private redo(recovered: MountedSystem, operation: Operation): { system: MountedSystem; state: unknown } | undefined {
    const { machine, loaded, workload } = this.traced;
    const now = recoveryTime(1) + 1;
    const session = loaded.domain.session(recovered);
    if ([operation, { kind: 'unmount' }].some((one) => machine.call(now, () => session.apply(one)) !== OK))
      return undefined;
    const system = machine.mount(now);
    return { system, state: machine.call(now, () => loaded.domain.observe(system, workload)) };
  }

  /** Undefined if the image fails another check, or if the operation that is to be done again does not succeed. */
  private measureCrash(plan: Plan, returned: boolean, again?: Operation): Measured | Failure | undefined {
    const { traced, episode } = this;
    let measured: Measured | Failure | undefined;
    traced.test(episode, plan, returned, {
      wantsSequel: () => false,
      use: ({ system, state }, verdict) => {
        const fill = (): Pick<Measured, 'room'> | undefined => {
          const used = again ? this.redo(system, again) : { system, state };
          return used && { room: this.measure(used.system, used.state) };
        };
        const inputs = (): string => this.inputsOf('room', again ? [again] : []);
        measured = orFailure('filling the recovered system', () => {
          const { memo, byReads } = traced.machine;
          const filled = memo.recall(inputs, () => byReads.recall(inputs, fill, always), always);
          return filled && { ...filled, verdict };
        });
        return undefined;
      },
    });
    return measured;
  }

  /**
   * An operation may first grow a table or a directory. That room is not lost if the next try makes use of it. A device that
   * is nearly full may refuse that try, and then the crash must have cost no more than the whole operation does for good.
   */
  private isTakenUpAgain(plan: Plan, returned: boolean, found: Room): boolean {
    const { operationIndex } = this.episode;
    const operation = this.traced.run.operations[operationIndex];
    if (operation.kind === 'mount' || operation.kind === 'unmount') return false;
    const again = this.measureCrash(plan, returned, operation) ?? { room: found };
    const expected = this.roomAfter(operationIndex);
    return 'room' in again && !!again.room && !!expected && !isLess(again.room, expected);
  }

  /** Only a leak is a failure here, or a fault that filling meets: the other checks have had their turn. */
  test(plan: Plan, returned: boolean): Failure | undefined {
    const measured = this.measureCrash(plan, returned);
    if (!measured) return undefined;
    const verdict = 'check' in measured ? 'allowed' : measured.verdict;
    const rooms = this.traced.statesLeftBy(this.episode, returned, verdict).map((index) => this.roomAfter(index));
    if (rooms.length === 0 || !rooms.every((room) => room !== undefined)) return undefined;
    if ('check' in measured) return measured.isRunaway ? undefined : measured;
    const { room: found } = measured;
    if (!found || !rooms.every((room) => isLess(found, room))) return undefined;
    if (verdict !== 'after' && this.isTakenUpAgain(plan, returned, found)) return undefined;
    const message = 'a recovered system, once emptied, holds less than it would have without the crash';
    return { check: 'leak', aspect: 'room', message, expected: describeRoom(rooms[0]), found: describeRoom(found) };
  }
}
