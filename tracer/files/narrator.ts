import { WHOLE } from '../crash-point.js';
import type { Call, Narrator, Story } from '../narrator.js';
import { type Change, isNaming, isSync } from './change.js';
import type { FileCrashPoint, FilePlan } from './crash-point.js';
import { damageOf } from './damage.js';
import type { CrashImages } from './images.js';
import { listFolder, textOfName } from './listing.js';
import { FILE_MODELS, type FileModelName, RULES, type Rules } from './rules.js';
import { translate } from './translate.js';

const NOUNS: Readonly<Record<Change['type'], string>> = {
  write: 'write',
  truncate: 'truncation',
  chmod: 'change of mode',
  create: 'creation',
  link: 'link',
  remove: 'removal',
  rename: 'rename',
  exchange: 'exchange',
  sync: 'sync',
  'sync-all': 'sync',
  'failed-sync': 'failed sync',
};

export function labelOf(change: Change): string {
  if (change.type === 'sync-all') return 'the sync of everything';
  const path = change.path === '.' ? 'the directory' : textOfName(change.path);
  const destination = isNaming(change) && change.newPath ? ` to ${textOfName(change.newPath)}` : '';
  return `the ${NOUNS[change.type]} ${change.type === 'write' ? 'to' : 'of'} ${path}${destination}`;
}

function changeText(change: Change): string {
  if (change.type === 'write')
    return `${change.bytes.length} ${change.bytes.length === 1 ? 'byte' : 'bytes'} at ${change.offset}`;
  if (change.type === 'truncate') return `size ${change.oldSize} → ${change.size}`;
  if (change.type === 'chmod') return `mode ${change.mode.toString(8)}`;
  if (!isNaming(change)) return change.type === 'failed-sync' ? 'fails' : '';
  if (change.newPath) return `${change.type === 'exchange' ? '↔' : '→'} ${textOfName(change.newPath)}`;
  return change.type === 'remove' ? 'removed' : `new ${change.type === 'link' ? 'name' : change.kind}`;
}

export function callOf(change: Change): Call {
  return {
    name: change.call || change.type,
    label: labelOf(change),
    type: change.type,
    effect: isSync(change) ? 'sync' : isNaming(change) ? 'name' : 'contents',
    file: textOfName(change.path),
    change: changeText(change),
    bytes: change.type === 'write' ? change.bytes : undefined,
  };
}

export class FileNarrator implements Narrator {
  constructor(
    private readonly changes: readonly (Change | undefined)[],
    private readonly images: CrashImages,
    private readonly pointUnder: (model: FileModelName, time: number) => FileCrashPoint,
  ) {}

  labelOf(event: number): string {
    const change = this.changes[event];
    return change ? labelOf(change) : 'the return';
  }

  tell(plan: FilePlan, { lost, kept, next }: Story, placeOf: (event: number) => string): string {
    const phraseOf = (event: number): string =>
      `the ${NOUNS[(this.changes[event] as Change).type]} ${placeOf(event)}`.trimEnd();
    const view = this.images.viewOf(plan);
    if (lost.length === 0) {
      if (kept === undefined) return '';
      const moment = next === undefined ? `after ${phraseOf(kept)}` : `between ${phraseOf(kept)} and ${phraseOf(next)}`;
      return `${damageOf(view, plan, kept, false)}: the crash came ${moment}`;
    }
    const [first] = lost;
    const damage = damageOf(view, plan, first, true);
    if (kept !== undefined) return `${damage}: ${phraseOf(kept)} persisted before ${phraseOf(first)}`;
    const store = plan.point.storeOf(first);
    const isTorn = store && plan.point.fate(plan.kept, store) === 'torn';
    return `${damage}: ${phraseOf(first)} ${isTorn ? 'persisted only in part' : 'was not synced'}`;
  }

  list(plan: FilePlan): string[] {
    return listFolder(this.images.viewOf(plan), this.pathsInFlight(plan));
  }

  draw(plan: FilePlan): string[] {
    return listFolder(this.images.viewOf(plan), this.pathsInFlight(plan), 'tree');
  }

  private pathsInFlight(plan: FilePlan): string[] {
    const paths = plan.point.stores.toReversed().flatMap(({ event }) => {
      const change = this.changes[event] as Change;
      return isNaming(change) && change.newPath ? [change.newPath, change.path] : [change.path];
    });
    return [...new Set(paths)];
  }

  modelsAllowing(plan: FilePlan, least = 0): FileModelName[] {
    const hash = this.images.hashOf(plan);
    const isSame = (other: FilePlan): boolean => this.images.hashOf(other) === hash;
    if (plan.point.rules.keepsCache || this.killsNear(plan).some(isSame)) return [...FILE_MODELS];
    if (least >= FILE_MODELS.length) return [];
    const allows = new Map<Rules, boolean>([
      [RULES.kill, false],
      [RULES.posix, true],
      [plan.point.rules, true],
    ]);
    return FILE_MODELS.filter((model) => {
      if (!allows.has(RULES[model]))
        allows.set(RULES[model], this.through(this.pointUnder(model, plan.point.time), plan).some(isSame));
      return allows.get(RULES[model]);
    });
  }

  isReal(models: readonly string[]): boolean {
    return models.some((model) => model !== 'posix');
  }

  likelierThan(plan: FilePlan): FilePlan[] {
    if (plan.point.rules.keepsCache) return [];
    const points = (['ext4', 'btrfs'] as const).map((model) => this.pointUnder(model, plan.point.time));
    return [...this.killsNear(plan), ...points.flatMap((point) => this.through(point, plan))];
  }

  /** The plan as another model would have it, in the terms of its own model. */
  private through(other: FileCrashPoint, plan: FilePlan): FilePlan[] {
    return (['lose', 'keep'] as const).flatMap((mending) => {
      const there = translate(plan, other, mending);
      const back = translate(there, plan.point, 'lose');
      const isFaithful = Buffer.compare(translate(back, other, 'lose').kept, there.kept) === 0;
      return isFaithful ? [back] : [];
    });
  }

  /** The kills since the last sync or return that stop at or in the first store that the plan does not keep. */
  private killsNear({ point, kept }: FilePlan): FilePlan[] {
    const plans = [point.allKept()];
    const since = point.quietSince;
    const store = point.stores.find((one) => one.event >= since && point.fate(kept, one) !== 'kept');
    if (store) {
      let slot = store.first;
      while (kept[slot] === WHOLE) slot++;
      const cuts = point.cutsOf(store);
      const ends = [point.units.start[point.flying[slot]], point.units.end[point.flying[slot]]];
      const near = new Set(ends.flatMap((end) => cuts.findLast((cut) => cut < end) ?? []));
      if (cuts.includes(ends[0])) near.add(ends[0]);
      plans.push(point.allKept().fill(0, store.first), ...[...near].map((cut) => point.stoppedAt(store, cut)));
    }
    return plans.map((one) => ({ point, kept: one }));
  }
}
