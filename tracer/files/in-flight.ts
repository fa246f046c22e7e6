import { FileCrashPoint } from './crash-point.js';
import type { Rules } from './rules.js';
import type { Units } from './units.js';

/** Gives crash points, each at the cost of what is in flight and of the distance from the one before. */
export class InFlight {
  private point: FileCrashPoint;

  constructor(
    readonly units: Units,
    private readonly rules: Rules,
  ) {
    this.point = new FileCrashPoint(units, rules, 0, []);
  }

  at(time: number): FileCrashPoint {
    const { units, point } = this;
    if (time === point.time) return point;
    const isFlying = (unit: number): boolean => units.event[unit] < time && units.persistTime[unit] >= time;
    const flying = point.flying.filter(isFlying);
    for (let unit = units.firstOf[point.time]; unit < units.firstOf[time]; unit++)
      if (isFlying(unit)) flying.push(unit);
    if (time < point.time) {
      const undone = units.persisted.slice(units.persistedBefore(time), units.persistedBefore(point.time));
      for (const unit of undone) if (isFlying(unit)) flying.push(unit);
      flying.sort((a, b) => a - b);
    }
    this.point = new FileCrashPoint(units, this.rules, time, flying);
    return this.point;
  }
}
