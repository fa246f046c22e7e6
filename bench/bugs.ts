import { listTargets } from '../explorer/run/catalog.js';
import { checkInProcess } from '../explorer/run/in-process.js';
import type { BugNote } from '../instrument/bug-note.js';
import { inLanes } from './in-lanes.js';
import { type Row, table } from './table.js';

function linked(origin: string): string {
  return origin.replace(
    /https:\/\/github\.com\/([\w.-]+\/[\w.-]+)\/\w+\/(\d+)/g,
    (url, repository, number) => `[${repository}#${number}](${url})`,
  );
}

/** Tells of the first finding of the worst severity that the default check gives. The unchanged targets have none. */
export async function rowOf({ target, note }: { readonly target: string; readonly note: BugNote }): Promise<Row> {
  const failOn = note.kind === 'performance' ? 'performance' : 'bug';
  const [finding] = (await checkInProcess({ target, bug: note.id, shrink: false, bail: true, failOn })).findings;
  const start = [`\`${note.id}\``, note.title, linked(note.origin), note.kind];
  if (!finding) return [...start, '**missed**', '', ''];
  const check = finding.severity === 'bug' ? `\`${finding.check}\`` : `\`${finding.check}\` (${finding.severity})`;
  const fix = finding.fix ? (finding.fix.verified ? 'verified' : 'none mends it') : '';
  return [...start, check, finding.statesUntilFound, fix];
}

/** Every bundled bug, with how the default check finds it. */
export async function bugs(): Promise<string> {
  const targets = listTargets();
  const all = targets.flatMap(({ name, bugs: notes }) => notes.map((note) => ({ target: name, note })));
  const rows = await inLanes<(typeof all)[number], Row>(import.meta.url, 'rowOf', all);
  const heads = ['Bug', 'Fault', 'Origin', 'Kind', 'Check', 'States', 'Fix'];
  return targets
    .map(({ name, bugs: notes }) => `### ${name}\n\n${table(heads, rows.splice(0, notes.length))}`)
    .join('\n\n');
}
