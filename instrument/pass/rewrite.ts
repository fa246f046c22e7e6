import type { Site } from '../../tracer/site.js';
import type { Branch, FunctionSpan, MediumName, ModuleState, Splice } from '../program.js';
import { addAwaitHooks } from './awaits.js';
import { addBranchCounters } from './branches.js';
import { Edits } from './edits.js';
import { type Effect, effectOf, fileEffectOf } from './effects.js';
import { addFuel } from './fuel.js';
import { keepLocation } from './own-location.js';
import { findReaching } from './reach.js';
import { addReadHooks } from './read-hooks.js';
import { functionSpans, SiteTable } from './site-table.js';
import { addStateHooks } from './state-hooks.js';
import { moduleStateOf } from './state-kind.js';
import { forEachNode, type Unit } from './syntax.js';
import { addTraceHooks } from './trace-hooks.js';
import { findViewTypes, Types } from './types.js';

export interface Rewritten {
  /** The new text of each file, by its absolute path. */
  readonly texts: ReadonlyMap<string, string>;
  readonly sites: readonly Site[];
  readonly branches: readonly Branch[];
  readonly functions: readonly (readonly FunctionSpan[])[];
  readonly moduleState: ModuleState;
  readonly showsReads: boolean;
}

export interface RewriteOptions {
  readonly plain: boolean;
  readonly medium: MediumName;
  /** Whether the bundle has code besides these files, whose state nothing watches. */
  readonly opaque: boolean;
  readonly splices?: readonly Splice[];
}

function effectsIn({ source, checker }: Unit, types: Types, medium: MediumName): Effect[] {
  const effects: Effect[] = [];
  forEachNode(source, (node) => {
    const effect =
      (medium === 'files' ? undefined : effectOf(node, types)) ??
      (medium === 'pm' ? undefined : fileEffectOf(node, types, checker !== undefined));
    if (effect) effects.push(effect);
  });
  return effects;
}

function watchState({ source, checker }: Unit, types: Types, edits: Edits): ModuleState {
  return checker && addStateHooks(source, checker, types, edits) ? moduleStateOf(source, types) : 'opaque';
}

/** Adds the hooks to a program's files. */
export function rewrite(units: readonly Unit[], options: RewriteOptions): Rewritten {
  const viewTypes = options.medium === 'files' ? [] : findViewTypes(units);
  const files = units.map((unit) => {
    const types = new Types(unit.checker, viewTypes);
    return { unit, types, effects: options.plain ? [] : effectsIn(unit, types, options.medium) };
  });
  const reaches = findReaching(files.flatMap(({ effects }) => effects));
  const table = new SiteTable();
  const branches: Branch[] = [];
  const texts = new Map<string, string>();
  const states = new Set<ModuleState>(options.opaque ? ['opaque'] : []);
  let showsReads = !options.plain && !options.opaque && options.medium !== 'files';
  for (const { unit, types, effects } of files) {
    const edits = new Edits(unit.source);
    for (const splice of options.splices ?? []) if (splice.file === unit.path) edits.splice(splice);
    if (!options.plain) addAwaitHooks(unit, edits, table);
    if (!options.plain) addBranchCounters(unit, edits, branches);
    states.add(options.opaque ? 'opaque' : watchState(unit, types, edits));
    if (!options.plain) {
      const needed = effects.filter((effect) => effect.kind === 'view' || reaches(effect));
      addTraceHooks(unit, needed, edits, table);
      addFuel(unit, effects, edits, table);
    }
    showsReads &&= addReadHooks(unit.source, types, edits);
    keepLocation(unit, edits);
    texts.set(unit.file, edits.finish());
  }
  const moduleState = (['opaque', 'reflective'] as const).find((state) => states.has(state)) ?? 'data';
  const functions = units.map(({ source }) => functionSpans(source));
  return { texts, sites: table.sites, branches, functions, moduleState, showsReads };
}
