import type { Effects } from '../../../instrument/run/mutant-switch.js';
import type { CallPaths } from '../../../tracer/call-paths.js';
import { isStore } from '../../../tracer/events.js';
import { mix } from '../../../tracer/hash.js';
import type { Span } from '../../../tracer/trace.js';
import { operationTime, recoveryTime } from '../../contract/clock.js';
import type { LoadedTarget, WorkloadRef } from '../../execution/loaded-target.js';
import type { Episode } from '../../execution/traced-workload.js';
import type { AnalysedTrace } from '../../plans/analysed-trace.js';

/** How a stretch of a trace uses one site, be it that of its events or a call that leads to them. */
export interface SiteUse {
  readonly site: number;
  /** The same for stretches that come to the site, and go on from it, by the same calls, changing memory or not alike. */
  readonly route: number;
  /** Whether it sent several pieces on their way at once, so that a mutant can leave one out. */
  readonly flushesWidely: boolean;
  readonly changesMemory: boolean;
  /** Whether it is itself a call that syncs a file or a directory. */
  readonly syncs: boolean;
  readonly writesLogEntries: boolean;
  readonly writesElsewhere: boolean;
}

function isLogEntryStore({ tagged }: AnalysedTrace, store: number): boolean {
  const tags = tagged.tagsOf(store);
  return tags.some(({ logRole }) => logRole === 'entry') && tagged.isBookkeeping(store);
}

export function profileOf(analysed: AnalysedTrace, { start, end }: Span, paths: CallPaths): SiteUse[] {
  const { trace } = analysed;
  const { pieceBytes } = analysed.model;
  const uses = new Map<number, { -readonly [Key in keyof SiteUse]: SiteUse[Key] }>();
  const seen = new Set<number>();
  for (let event = start; event < end; event++) {
    const kind = trace.kind[event];
    const path = trace.path[event];
    const isEntry = isStore(kind) && isLogEntryStore(analysed, event);
    const isRange = !isStore(kind) && trace.length[event] > 0;
    // Making room in the log is part of logging.
    const isElsewhere =
      isStore(kind) && !isEntry && !analysed.tagged.tagsOf(event).some(({ logRole }) => logRole === 'reserve');
    // A store of what is there already hides most faults in its order, so one that changes memory is another route.
    const way = isStore(kind) && trace.changes(event) ? ~path : path;
    const isSync = !isStore(kind) && analysed.model.callOf?.(event)?.effect === 'sync';
    for (const [depth, site] of paths.sitesOf(path).entries()) {
      const use = uses.get(site) ?? {
        site,
        route: 0,
        flushesWidely: false,
        changesMemory: false,
        syncs: false,
        writesLogEntries: false,
        writesElsewhere: false,
      };
      uses.set(site, use);
      if (!seen.has(way)) use.route = (use.route + mix(paths.hash[path], way < 0 ? 1 : 0)) | 0;
      use.flushesWidely ||= isRange && (trace.address[event] % pieceBytes) + trace.length[event] > pieceBytes;
      use.changesMemory ||= way < 0;
      use.syncs ||= isSync && depth === 0;
      use.writesLogEntries ||= isEntry;
      use.writesElsewhere ||= isElsewhere;
    }
    seen.add(way);
  }
  return [...uses.values()];
}

/** Each mutant that would take effect somewhere, in the order of their numbers, with a byte that says how often. */
export type PackedEffects = readonly number[];

export function packEffects(live: Effects, afterCrash: Effects = new Map()): PackedEffects {
  const numbers = [...new Set([...live.keys(), ...afterCrash.keys()])].sort((a, b) => a - b);
  return numbers.map((number) => (number << 8) | ((afterCrash.get(number) ?? 0) << 4) | (live.get(number) ?? 0));
}

/** The bits of an effect that are about the operation itself. */
export const LIVE_EFFECT = 0xf;

/** 0 if the mutant would take no effect. */
export function effectOf(effects: PackedEffects, number: number): number {
  for (let low = 0, high = effects.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (effects[middle] >>> 8 === number) return effects[middle] & 0xff;
    if (effects[middle] >>> 8 < number) low = middle + 1;
    else high = middle;
  }
  return 0;
}

/** None unless the run is profiled. */
export function usesIn({ setup, runtime }: LoadedTarget, { analysed, span }: Episode): SiteUse[] {
  return setup.profiles ? profileOf(analysed, span, runtime.paths) : [];
}

/** What `mutate` needs to know of an exploration. */
export interface TaskProfile {
  readonly workload: WorkloadRef;
  readonly operationIndex: number;
  readonly uses: readonly SiteUse[];
  readonly effects: PackedEffects;
}

/** Must be asked at the end of every task, or what has followed its crashes counts for the next. */
export function taskProfile(
  { setup, runtime: { mutant } }: LoadedTarget,
  { kind, workload, operationIndex }: Pick<TaskProfile, 'workload' | 'operationIndex'> & { readonly kind: string },
  uses: readonly SiteUse[],
): TaskProfile | undefined {
  if (!setup.profiles) return undefined;
  const live = mutant.takeEffects((nowMs) => nowMs === 1000 * operationTime(operationIndex));
  const afterCrash = mutant.takeEffects((nowMs) => nowMs >= 1000 * recoveryTime(1));
  // On the small device the operation runs otherwise, and only for the sake of what its crashes leave.
  const effects =
    kind === 'leak' ? packEffects(new Map(), new Map([...live, ...afterCrash])) : packEffects(live, afterCrash);
  return { workload, operationIndex, uses, effects };
}
