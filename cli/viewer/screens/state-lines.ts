import type { Tried } from '../../../explorer/run/jobs/viewing/requests.js';
import { type ComparedEntry, compareTrees } from '../../../explorer/tools/inspect/tree-comparison.js';
import type { Verdict } from '../../../tracer/file/contents.js';
import { printableLines } from '../../printable.js';
import { fitted, type Line, padded, type Span, withoutTabs, wrapped } from '../draw/text.js';

/** From this width on, a column has room for the parts in which the states agree. */
const ROOMY_COLUMN = 50;
const MAX_ENTRIES = 300;
const MAX_MESSAGE_LINES = 100;

const PASSES: Readonly<Record<string, string>> = {
  before: 'recovery gives the state before the operation',
  after: 'recovery gives the state after the operation',
  allowed: 'the state is within the guarantee',
};

export function verdictBadge({ outcome, check }: Verdict): Span {
  if (outcome in PASSES) return [`✓ ${outcome}`, 'green'];
  return [`✗ ${check ?? outcome}`, outcome === 'fails' ? 'alert' : 'yellow'];
}

function paragraph(label: Span, text: string | undefined, width: number): Line[] {
  if (text === undefined) return [];
  const lines = printableLines(text).slice(0, MAX_MESSAGE_LINES);
  return lines.flatMap((line, index) =>
    wrapped([[' '], index === 0 ? label : [' '], [` ${withoutTabs(line)}`]], width, 3),
  );
}

export function verdictLines(verdict: Verdict, width: number): Line[] {
  const [badge, style] = verdictBadge(verdict);
  return paragraph([`${badge}:`, style], verdict.message ?? PASSES[verdict.outcome] ?? '', width);
}

export function evidenceLines({ expected, found }: Verdict, width: number): Line[] {
  return [...paragraph(['expected:', 'bold'], expected, width), ...paragraph(['found:   ', 'bold'], found, width)];
}

function versionLines(entry: ComparedEntry, index: number, isKnown: boolean, width: number): Line[] {
  const parts = entry.versions[index];
  // A line with no parts is a remark, such as that a store is empty, and not a name that could be absent.
  if (!isKnown || (!parts && entry.versions.every((version) => !version?.length))) return [];
  if (!parts) return [[[`${entry.name} is absent`, 'dim']]];
  const shown = width >= ROOMY_COLUMN ? parts : parts.filter((part) => !entry.common.has(part));
  const spans = (shown.length > 0 ? shown : parts.slice(0, 1)).map((part, position, all): Span => {
    const text = position < all.length - 1 ? `${part},` : part;
    return entry.common.has(part) ? [` ${text}`] : [` *${text}`, 'yellow'];
  });
  return wrapped([[entry.name, 'bold'], ...spans], width, 1);
}

function besideEachOther(columns: readonly (readonly Line[])[], width: number): Line[] {
  return Array.from({ length: Math.max(...columns.map(({ length }) => length)) }, (_, row) =>
    columns.flatMap((column, index): Line => [[index > 0 ? ' │ ' : ' ', 'dim'], ...fitted(column[row] ?? [], width)]),
  );
}

/** The recovered state between the ones before and after. Names on which all agree come last, once. */
export function stateLines({ before, recovered, after }: Omit<Tried, 'verdict'>, width: number): Line[] {
  const trees = [before, recovered, after];
  if (trees.every((tree) => tree === undefined)) return [];
  const columnWidth = Math.floor((width - 7) / 3);
  const headings = ['before', 'recovered', 'after'].map((name, index): Line[] => [
    [[padded(trees[index] ? name : `${name} (none)`, columnWidth), 'accent']],
  ]);
  const entries = compareTrees(trees);
  const rows = entries.slice(0, MAX_ENTRIES).flatMap((entry): Line[] => {
    if (!entry.differs) return [[[` = ${entry.name} ${[...entry.common].join(', ')}`, 'dim']]];
    const columns = trees.map((tree, index) => versionLines(entry, index, tree !== undefined, columnWidth));
    return besideEachOther(columns, columnWidth);
  });
  const rest: Line[] = entries.length > MAX_ENTRIES ? [[[` and ${entries.length - MAX_ENTRIES} more`, 'dim']]] : [];
  return [...besideEachOther(headings, columnWidth), ...rows, ...rest];
}
