import type { Span } from '../../../checker/trace-facts.js';
import type { CallPaths } from '../../../tracer/call-paths.js';
import { EventKind, isStore } from '../../../tracer/events.js';
import type { Scene } from '../../plans/scene.js';

/** How a stretch of a trace uses one site, be it that of its events or a call that leads to them. */
export interface SiteUse {
  readonly site: number;
  /** The same for stretches that come to the site, and go on from it, by the same calls. */
  readonly route: number;
  /** Whether it flushed more than one line at once. */
  readonly flushesWidely: boolean;
  readonly writesLogEntries: boolean;
  readonly writesElsewhere: boolean;
}

function isLogEntryStore({ tagged }: Scene, store: number): boolean {
  const tags = tagged.tagsOf(store);
  return tags.some(({ logRole }) => logRole === 'entry') && tagged.isBookkeeping(store);
}

export function profileOf(scene: Scene, { start, end }: Span, paths: CallPaths): SiteUse[] {
  const { trace } = scene;
  const uses = new Map<number, { -readonly [Key in keyof SiteUse]: SiteUse[Key] }>();
  const seen = new Set<number>();
  for (let event = start; event < end; event++) {
    const kind = trace.kind[event];
    const path = trace.path[event];
    const isEntry = isStore(kind) && isLogEntryStore(scene, event);
    const isFlush = kind === EventKind.Flush || kind === EventKind.Clflush;
    // Making room in the log is part of logging.
    const isElsewhere =
      isStore(kind) && !isEntry && !scene.tagged.tagsOf(event).some(({ logRole }) => logRole === 'reserve');
    for (const site of paths.sitesOf(path)) {
      const use = uses.get(site) ?? {
        site,
        route: 0,
        flushesWidely: false,
        writesLogEntries: false,
        writesElsewhere: false,
      };
      uses.set(site, use);
      if (!seen.has(path)) use.route = (use.route + paths.hash[path]) | 0;
      use.flushesWidely ||= isFlush && trace.address[event] >>> 6 !== (trace.end(event) - 1) >>> 6;
      use.writesLogEntries ||= isEntry;
      use.writesElsewhere ||= isElsewhere;
    }
    seen.add(path);
  }
  return [...uses.values()];
}
