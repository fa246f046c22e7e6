import type { AppendLog } from '../annotations/append-log.js';
import type { Range } from '../annotations/pm.js';
import { fieldOf } from '../annotations/struct.js';
import { Instance, type MechanismResult } from './instance.js';
import { contains, endOf, hex, isCovered, overlaps } from './ranges.js';
import type { TraceFacts } from './trace-facts.js';

interface TailMove {
  readonly store: number;
  readonly owner: number;
  readonly from: number;
  readonly to: number;
}

/** What a tail passes over: runs of entries, and the links between their pages. */
interface Passage {
  readonly runs: Range[];
  readonly links: Range[];
}

interface Entry extends Range {
  readonly firstStore: number;
}

function tailMoves(log: AppendLog, facts: TraceFacts, tailStores: readonly number[]): TailMove[] {
  const tailAt = (owner: number, time: number): number => {
    const view = log.owner.at(facts.memoryAt(time), owner);
    const value = Number(Reflect.get(view, log.tail));
    return log.addressOf ? log.addressOf(view, value) : value;
  };
  return (
    tailStores
      // A copy of the whole owner, as to a replica, is not a tail move.
      .filter((store) => facts.trace.length[store] <= 16)
      .map((store) => {
        const owner = facts.baseOf(store);
        return { store, owner, from: tailAt(owner, store), to: tailAt(owner, store + 1) };
      })
      .filter(({ from, to }) => from !== to && (log.addressOf !== undefined || (from !== 0 && to !== 0)))
  );
}

/** Undefined if the new tail does not lie ahead of the old one. */
function passageOf({ pages }: AppendLog, facts: TraceFacts, { store, from, to }: TailMove): Passage | undefined {
  if (!pages) return to > from ? { runs: [{ address: from, size: to - from }], links: [] } : undefined;
  const pm = facts.memoryAt(store);
  const link = fieldOf(pages.footer, pages.next);
  const passage: Passage = { runs: [], links: [] };
  const visited = new Set<number>();
  for (let at = from; at !== 0 && at < pm.size; ) {
    const page = at - (at % pages.size);
    const limit = page + pages.footerOffset;
    if (visited.has(page) || page + pages.size > pm.size) break;
    if (at <= to && to <= limit) return { ...passage, runs: [...passage.runs, { address: at, size: to - at }] };
    visited.add(page);
    passage.runs.push({ address: at, size: limit - at });
    passage.links.push({ address: limit + link.offset, size: link.size });
    at = Number(Reflect.get(pages.footer.at(pm, limit), pages.next));
  }
  return undefined;
}

class LogCheck {
  private readonly entryStores: ReadonlySet<number>;

  constructor(
    private readonly log: AppendLog,
    private readonly facts: TraceFacts,
  ) {
    this.entryStores = new Set(log.entries.flatMap((struct) => facts.storesOf(struct)));
  }

  run(): MechanismResult {
    const { log, facts } = this;
    const tailStores = facts.storesTo({ struct: log.owner, fields: [log.tail] });
    const moves = tailMoves(log, facts, tailStores);
    const lastMoveOf = new Map<number, TailMove>();
    const nextMove = new Map<TailMove, TailMove>();
    const since = new Map<TailMove, number>();
    for (const move of moves) {
      const previous = lastMoveOf.get(move.owner);
      if (previous) nextMove.set(previous, move);
      since.set(move, previous?.store ?? 0);
      lastMoveOf.set(move.owner, move);
    }
    const instances = moves.flatMap((move) => this.check(move, since.get(move) ?? 0, nextMove.get(move)) ?? []);
    const members = instances.flatMap((instance) => instance.members.filter(({ part }) => part === 'hidden'));
    return { instances, bookkeeping: [...this.entryStores, ...tailStores, ...members.map(({ store }) => store)] };
  }

  /** The rest of the page, or a page's worth of a log without pages. */
  private spaceAfter(address: number): Range {
    const { pages } = this.log;
    return { address, size: pages ? pages.size - (address % pages.size) : 4096 };
  }

  private entriesAmong(stores: readonly number[], time: number): Entry[] {
    const entries = new Map<number, Entry>();
    for (const store of stores) {
      const type = this.entryStores.has(store) ? this.facts.types.typeOf(store) : undefined;
      if (!type || entries.has(type.base)) continue;
      const size = type.struct.sizeAt(this.facts.memoryAt(Math.max(time, store + 1)), type.base);
      entries.set(type.base, { address: type.base, size, firstStore: store });
    }
    return [...entries.values()].sort((a, b) => a.address - b.address);
  }

  private check(move: TailMove, since: number, next: TailMove | undefined): Instance | undefined {
    const { facts } = this;
    const tail = move.store;
    const operation = facts.operationOf(tail);
    const instance = new Instance(this.log, facts);
    instance.add([tail], '2 tail', 'last');
    const passage = passageOf(this.log, facts, move);
    const entriesIn = (ranges: Range[]): Entry[] =>
      this.entriesAmong(facts.storesIn(ranges, Math.max(since, operation.start), tail), tail);
    if (!passage) {
      // With no entries past the old tail, the log is being reset or replaced, which is no append.
      if (!entriesIn([this.spaceAfter(move.from)]).some((entry) => entry.address >= move.from)) return undefined;
      const title = "a log's new tail cannot be reached from its old one through valid pages";
      const detail = `It moves from ${hex(move.from)} to ${hex(move.to)}.`;
      instance.violate({ rule: 'location', title, detail, blame: tail });
      return instance;
    }
    const stores = facts.storesLeadingTo(tail, passage.runs, since);
    for (const store of stores) {
      instance.add([store], '1 entries', isCovered(facts.rangeOf(store), passage.runs) ? 'hidden' : 'checked');
    }
    instance.requireOrder(stores, tail, "a log's tail can persist before the entries that it commits", 'later');
    const linkStores = facts.storesLeadingTo(tail, passage.links);
    const lateLinks = linkStores.filter((store) => !facts.model.ordered(store, tail));
    instance.add(lateLinks, '1 entries', 'checked');
    instance.requireOrder(lateLinks, tail, "a log's tail can persist before the link to its page", 'later');

    const entries = entriesIn(passage.runs);
    const uncommitted = next && next.store < operation.end ? [] : entriesIn([this.spaceAfter(move.to)]);
    this.checkPlaces(instance, move, passage, entries, uncommitted);
    this.checkLateEntries(instance, tail, passage, entries);
    // Recovery must ignore what lies past the tail, and the tail must commit the right thing.
    instance.planHalfway(stores);
    instance.planBefore(tail);
    instance.planAfter(tail);
    instance.finished = true;
    return instance;
  }

  private checkPlaces(instance: Instance, move: TailMove, passage: Passage, entries: Entry[], beyond: Entry[]): void {
    // Without pages, what lies further on may be another log's, so only an entry at the tail itself counts.
    const left = beyond.filter((entry) => this.log.pages !== undefined || entry.address === move.to);
    for (const entry of [...entries, ...left]) {
      if (passage.runs.some((run) => contains(run, entry))) continue;
      const title = 'a log entry does not lie between the old and the new tail';
      const detail = `It spans ${hex(entry.address)} to ${hex(endOf(entry))}; the tail moves from ${hex(move.from)} to ${hex(move.to)}.`;
      instance.violate({ rule: 'location', title, detail, blame: entry.firstStore });
    }
    for (let index = 1; index < entries.length; index++) {
      if (!overlaps(entries[index - 1], entries[index])) continue;
      const detail = `They start at ${hex(entries[index - 1].address)} and ${hex(entries[index].address)}.`;
      instance.violate({ rule: 'data', title: 'two log entries overlap', detail, blame: entries[index].firstStore });
    }
  }

  /** Editing a committed entry is not the log's concern, but writing it for the first time is. */
  private checkLateEntries(instance: Instance, tail: number, passage: Passage, entries: Entry[]): void {
    const { facts } = this;
    for (const store of facts.storesIn(passage.runs, tail + 1, facts.operationOf(tail).end)) {
      const slot = { address: facts.baseOf(store), size: 1 };
      if (!this.entryStores.has(store) || entries.some((entry) => overlaps(entry, slot))) continue;
      if (facts.storesIn([slot], 0, tail).length > 0) continue;
      instance.add([store], '1 entries', 'checked');
      const title = 'a log entry is written after the tail has moved past it';
      instance.violate({ rule: 'ordering', title, blame: tail, earlier: store, later: tail });
    }
  }
}

export function checkAppendLog(log: AppendLog, facts: TraceFacts): MechanismResult {
  return new LogCheck(log, facts).run();
}
