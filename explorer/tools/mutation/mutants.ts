import { buildMutantSchema, shiftedColumn } from '../../../instrument/edit/mutant-schema.js';
import { instrumentTarget } from '../../../instrument/instrument.js';
import type { Program } from '../../../instrument/program.js';
import type { Tampering } from '../../../tracer/pm/tampered-device.js';
import type { Site } from '../../../tracer/site.js';
import type { Frame } from '../../contract/report.js';
import type { Mutation } from '../../execution/setup.js';
import { isPmSite } from '../../run/jobs/coverage.js';
import type { Sources } from '../../run/prepare.js';
import type { MutantKind } from './mutation-report.js';
import type { SiteUses } from './site-uses.js';

export interface Mutant {
  readonly kind: MutantKind;
  readonly frame: Frame;
  readonly description: string;
  readonly mutation: Mutation;
  /** If it drops a fence: the same fault in the original program. */
  readonly droppedFence?: Tampering;
  /** Where the clean run reaches it. */
  readonly uses: ReturnType<SiteUses['of']>;
}

const CHANGES: Readonly<Record<string, readonly Tampering['change'][]>> = {
  flush: ['drop', 'shorten'],
  fence: ['drop'],
  persist: ['drop', 'drop-flush', 'drop-fence', 'shorten'],
};

function describeChange(site: Site, change: Tampering['change']): string {
  if (change === 'drop') return `drop the ${site.kind}`;
  if (change === 'shorten') return `leave the last line out of the ${site.kind}`;
  return `drop the ${change === 'drop-flush' ? 'flush' : 'fence'} of the persist`;
}

function frameOf({ file, line, column, function: name }: Site): Frame {
  return { file, line, column, function: name };
}

/** Every mutant of a program, in source order, and one program that can play each of them. */
export async function makeMutants(
  sources: Sources,
  original: Program,
  uses: SiteUses,
): Promise<{ program: Program; mutants: Mutant[] }> {
  const { sites } = original;
  const pmSites = new Set([...uses.sites, ...[...sites.keys()].filter((site) => isPmSite(sites[site]))]);
  const logging = new Set(uses.sites.filter((site) => sites[site].kind === 'call' && uses.isLogging(site)));
  const schema = buildMutantSchema(original.files, sites, pmSites, logging);
  const program = await instrumentTarget({ ...sources, insertions: schema.insertions });
  const placeOf = (site: Site, column: number): string => `${site.file}:${site.line}:${column}:${site.kind}`;
  const renumbered = new Map(program.sites.map((site, index) => [placeOf(site, site.column), index]));

  const mutants: Mutant[] = [];
  for (const [index, site] of sites.entries()) {
    for (const change of CHANGES[site.kind] ?? []) {
      const reaching = uses.of(index).filter((use) => change !== 'shorten' || use.flushesWidely);
      // A flush that never spans two lines cannot be made shorter.
      if (change === 'shorten' && reaching.length === 0) continue;
      const moved = renumbered.get(placeOf(site, shiftedColumn(site, schema.insertions)));
      if (moved === undefined) throw new Error(`the mutants' program lacks the site at ${placeOf(site, site.column)}`);
      mutants.push({
        kind: change,
        frame: frameOf(site),
        description: describeChange(site, change),
        mutation: { site: moved, change },
        droppedFence: change === 'drop-fence' || site.kind === 'fence' ? { site: index, change } : undefined,
        uses: reaching,
      });
    }
  }
  for (const { kind, number, sites: statements, code, file, line, column } of schema.mutants) {
    const [first, second] = statements.map((own) => own.flatMap((site) => uses.of(site)));
    const withSecond = new Set(second?.map((use) => use.where));
    mutants.push({
      kind,
      frame: { file, line, column, function: sites[statements[0][0]].function },
      description: kind === 'swap' ? `swap \`${code[0]}\` and \`${code[1]}\`` : `drop \`${code[0]}\``,
      mutation: { number },
      uses: first.filter((use) => !second || withSecond.has(use.where)),
    });
  }
  const order = ({ frame: a }: Mutant, { frame: b }: Mutant): number =>
    (a.file < b.file ? -1 : a.file > b.file ? 1 : 0) || a.line - b.line || a.column - b.column;
  return { program, mutants: mutants.sort(order) };
}
