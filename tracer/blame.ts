import type { ProgramOutline } from './program-outline.js';
import type { Site } from './site.js';

/** A fault, in words that survive unrelated edits. */
export interface Fault {
  /** Where it most likely lies. The finding's id is a hash of this. */
  readonly key: string;
  /** The calls that lead there, any of which could be at fault instead. */
  readonly route: string;
}

/** The check for a store that a return leaves in flight. The others are for work that is wasted. */
export const LEFT_IN_FLIGHT = 'unflushed-store';

/** What a trace shows with no crash. */
export interface RuleHit {
  /** The name of its check in a report. */
  readonly rule: typeof LEFT_IN_FLIGHT | 'redundant-flush' | 'redundant-fence' | 'redundant-sync';
  readonly event: number;
  /** Set for a store that is on its way, and lacks only an ordering point. */
  readonly isSent?: boolean;
}

/** The words that findings have for the code behind events. Paths are innermost first. */
export interface Namer {
  readonly outline: ProgramOutline;
  /** The path of `event`, up to the deepest function that also leads to `other`. */
  pathOf(event: number, other?: number): Site[];
  placeOf(site: Site | undefined): string;
  routeOf(path: readonly Site[]): string;
  structOf(store: number): string;
  siteKey(event: number): string;
  functionKey(event: number): string;
}

/** Says which order is missing, and whose job it was. */
export interface OrderBlame {
  /** `store` had to be durable before the store `before`, or else by the time `deadline`. */
  lost(store: number, before: number | undefined, deadline: number): Fault;
  /** For a medium that has one fault where a store is torn and where a crash just after it leaves a bad image. */
  halfway?(store: number): Fault;
  rule(hit: RuleHit): Fault;
  /** Whether the callers of a site's function are to order it with what comes earlier, or with what comes later. */
  leavesOrderToCallers(site: Site, side: 'earlier' | 'later'): boolean;
  /** The keys that baselines of version 1 have for the same. */
  formerLost(store: number, before: number | undefined, deadline: number): string;
  formerRule(hit: RuleHit): string;
}

/** The first frame that does not pass the blame on. */
export function climb(path: readonly Site[], passesBlame: (site: Site) => boolean): Site | undefined {
  return path.find((site) => !passesBlame(site)) ?? path.at(-1);
}
