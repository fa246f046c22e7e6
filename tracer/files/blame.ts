import type { Fault, Namer, OrderBlame, RuleHit } from '../blame.js';
import { type Change, isNaming } from './change.js';

/**
 * A change lacks a sync, or a file is rewritten where it lies. Either is the fault of the line that calls `node:fs`. One call
 * may both make a file and fill it, which take different syncs.
 */
export class FileBlame implements OrderBlame {
  constructor(
    private readonly changes: readonly (Change | undefined)[],
    private readonly namer: Namer,
  ) {}

  lost(store: number): Fault {
    return this.faultAt(store, isNaming(this.changes[store] as Change) ? 'name' : 'contents');
  }

  halfway(store: number): Fault {
    const change = this.changes[store] as Change;
    return this.faultAt(store, isNaming(change) && change.type !== 'create' ? 'step' : 'contents');
  }

  rule({ rule, event }: RuleHit): Fault {
    return this.faultAt(event, rule);
  }

  leavesOrderToCallers(): boolean {
    return false;
  }

  formerLost(store: number): string {
    return this.lost(store).key;
  }

  formerRule(hit: RuleHit): string {
    return this.rule(hit).key;
  }

  private faultAt(event: number, what: string): Fault {
    const path = this.namer.pathOf(event);
    return { key: `${what} ${this.namer.placeOf(path[0])}`, route: this.namer.routeOf(path) };
  }
}
