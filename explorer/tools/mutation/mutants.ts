import type { SourceMutant } from '../../../instrument/edit/mutant-schema.js';
import { RUN_BY } from '../../../instrument/run/mutant-switch.js';
import { isDeviceSite, type Site } from '../../../tracer/site.js';
import type { Frame } from '../../contract/report.js';
import type { Mutation } from '../../execution/setup.js';
import { LIVE_EFFECT } from '../../run/jobs/profile.js';
import type { CleanRun, Operation, Reach, Use } from './clean-run.js';
import type { MutantKind } from './mutation-report.js';

export interface Mutant {
  readonly kind: MutantKind;
  readonly frame: Frame;
  readonly description: string;
  readonly mutation: Mutation;
  readonly dropsFence: boolean;
  /** The source mutant whose counters tell where this one takes effect: itself, or the dropping of its statement. */
  readonly counter?: number;
  /** The source mutants of its function. */
  readonly neighbours: readonly number[];
  /** Whether the clean run runs its code, and whether loading or formatting does. */
  readonly isReached: boolean;
  readonly changesSetup: boolean;
  readonly inRecovery: boolean;
  readonly onlyInRecovery: boolean;
  /** Where it would take effect in the clean run, the most promising group first. Groups may overlap. */
  operations(): Reach<Operation>[];
}

const CHANGES: Readonly<Record<string, readonly MutantKind[]>> = {
  flush: ['drop', 'shorten'],
  fence: ['drop'],
  persist: ['drop', 'drop-flush', 'drop-fence', 'shorten'],
};

function describeChange(site: Site, change: MutantKind): string {
  if (change === 'drop-sync') return 'drop the sync';
  if (change === 'drop') return `drop the ${site.kind}`;
  if (change === 'shorten') return `leave the last line out of the ${site.kind}`;
  return `drop the ${change === 'drop-flush' ? 'flush' : 'fence'} of the persist`;
}

const DESCRIPTIONS: Readonly<Record<SourceMutant['kind'], (code: readonly string[]) => string>> = {
  negate: ([code]) => `negate \`${code}\``,
  'raise-bound': ([code]) => `add 1 to the right side of \`${code}\``,
  'lower-bound': ([code]) => `take 1 from the right side of \`${code}\``,
  'cut-loop': ([code]) => `end \`${code}\` after its first round`,
  'drop-statement': ([code]) => `drop \`${code}\``,
  'drop-await': ([code]) => `drop the await of \`${code}\``,
  swap: ([first, second]) => `swap \`${first}\` and \`${second}\``,
};

const isOwn = ({ inSequel }: Use): boolean => !inSequel;
const frameOf = ({ file, line, column, function: name }: Frame): Frame => ({ file, line, column, function: name });
const functionOf = ({ file, function: name }: Frame): string => `${file} ${name}`;

function recoveryOf(runners: number): Pick<Mutant, 'inRecovery' | 'onlyInRecovery'> {
  const inRecovery = (runners & RUN_BY.mount) !== 0;
  return { inRecovery, onlyInRecovery: inRecovery && (runners & RUN_BY.use) === 0 };
}

class MutantMaker {
  private readonly byFunction = new Map<string, number[]>();
  private readonly statements = new Map<number, number>();

  constructor(
    private readonly sites: readonly Site[],
    schema: readonly SourceMutant[],
    private readonly clean: CleanRun,
  ) {
    for (const mutant of schema) {
      this.byFunction.set(functionOf(mutant), [...(this.byFunction.get(functionOf(mutant)) ?? []), mutant.number]);
      if (mutant.kind === 'drop-statement')
        for (const site of mutant.sites[0]) this.statements.set(site, mutant.number);
    }
  }

  ofSite(index: number): Mutant[] {
    const { clean } = this;
    const site = this.sites[index];
    const uses = clean.usesOf(index);
    const counter = this.statements.get(index);
    const runners = uses.reduce((bits, use) => bits | (use.inRecovery ? RUN_BY.mount : RUN_BY.use), 0);
    // A flush that never spans two lines cannot be made shorter.
    const changes = this.syncs(index)
      ? (['drop-sync'] as const)
      : CHANGES[site.kind]?.filter((one) => one !== 'shorten' || uses.some((use) => use.flushesWidely));
    const operationsWith = (change: MutantKind, inSequel: boolean): Reach<Operation> =>
      clean.operationsUsing([index], (use) => use.inSequel === inSequel && (change !== 'shorten' || use.flushesWidely));
    return (changes ?? []).map((change) => ({
      kind: change,
      frame: frameOf(site),
      description: describeChange(site, change),
      mutation: { site: index, change },
      dropsFence: change === 'drop-fence' || change === 'drop-sync' || site.kind === 'fence',
      counter,
      neighbours: [],
      isReached: uses.length > 0,
      changesSetup: uses.some((use) => !use.operation),
      ...recoveryOf(clean.runners.get(counter ?? 0) ?? runners),
      operations: () => [operationsWith(change, false), operationsWith(change, true)],
    }));
  }

  private syncs(site: number): boolean {
    return this.clean.usesOf(site).some((use) => use.syncs);
  }

  /** Whether all that a call ever stores is journal entries. */
  private isLogging(site: number): boolean {
    const uses = this.sites[site].kind === 'call' ? this.clean.usesOf(site) : [];
    return uses.some((use) => use.writesLogEntries) && !uses.some((use) => use.writesElsewhere);
  }

  private kindOf({ kind, sites }: SourceMutant): MutantKind | undefined {
    const acts = (site: number): boolean => isDeviceSite(this.sites[site]) || this.clean.usesOf(site).length > 0;
    if (kind === 'swap' || kind === 'drop-await') return sites.every((own) => own.some(acts)) ? kind : undefined;
    if (kind !== 'drop-statement') return kind;
    // A flush, a fence or a sync is dropped by a mutant of its site.
    const onlySyncs = (site: number): boolean =>
      this.syncs(site) && !this.clean.usesOf(site).some((use) => use.changesMemory);
    if (sites[0].some((site) => this.sites[site].kind in CHANGES || onlySyncs(site))) return undefined;
    return sites[0].some((site) => this.isLogging(site)) ? 'drop-log' : kind;
  }

  private operationsOf({ kind, number, sites }: SourceMutant, runners: number): Reach<Operation>[] {
    const routes = this.clean.operationsUsing(sites.flat(), isOwn);
    const [first, second] = kind === 'swap' ? sites.map((own) => this.clean.operationsUsing(own, () => true)) : [];
    const changed = [...this.clean.operationsChangedBy(number)];
    // Two statements' order can show only where both act.
    const shown = first ? changed.filter(([operation]) => first.has(operation) && second.has(operation)) : changed;
    const changing = this.clean.operationsUsing(sites.flat(), (use) => isOwn(use) && use.changesMemory);
    const { inRecovery, onlyInRecovery } = recoveryOf(runners);
    const groups = [0, 1, 2].map(() => new Map<Operation, number>());
    for (const [operation, effect] of shown) {
      // The `write` check and the sequels run ordinary code after every crash, mostly alike, so that comes last.
      const rank = changing.has(operation) ? 0 : effect & LIVE_EFFECT || onlyInRecovery ? 1 : 2;
      groups[inRecovery && !onlyInRecovery ? 0 : rank].set(operation, effect ^ (routes.get(operation) ?? 0));
    }
    return groups;
  }

  ofSource(source: SourceMutant): Mutant[] {
    const { clean } = this;
    const { number } = source;
    const kind = this.kindOf(source);
    const neighbours = this.byFunction.get(functionOf(source)) ?? [];
    const runners =
      clean.runners.get(number) ?? neighbours.reduce((bits, one) => bits | (clean.runners.get(one) ?? 0), 0);
    const changesSetup = clean.changesSetup(number);
    const onlyJudges = runners !== 0 && (runners & (RUN_BY.mount | RUN_BY.use)) === 0;
    if (!kind || (onlyJudges && !changesSetup)) return [];
    const mutant: Mutant = {
      kind,
      frame: frameOf(source),
      description: DESCRIPTIONS[source.kind](source.code),
      mutation: { number },
      dropsFence: false,
      counter: number,
      neighbours,
      isReached: clean.runners.has(number) || changesSetup,
      changesSetup,
      ...recoveryOf(runners),
      operations: () => this.operationsOf(source, runners),
    };
    return [mutant];
  }
}

/** Every mutant of a program, in source order. Code that only judges or declares the system has none. */
export function makeMutants(sites: readonly Site[], schema: readonly SourceMutant[], clean: CleanRun): Mutant[] {
  const maker = new MutantMaker(sites, schema, clean);
  const mutants = [...sites.flatMap((_, site) => maker.ofSite(site)), ...schema.flatMap((one) => maker.ofSource(one))];
  return mutants.sort(
    ({ frame: a }, { frame: b }) =>
      (a.file < b.file ? -1 : a.file > b.file ? 1 : 0) || a.line - b.line || a.column - b.column,
  );
}
