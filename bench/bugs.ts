import type { Finding } from '../explorer/contract/report.js';
import { listTargets } from '../explorer/run/catalog.js';
import { checkInProcess } from '../explorer/run/in-process.js';
import type { BugNote } from '../instrument/bug-note.js';
import { type Row, table } from './table.js';

/** The first finding of the worst severity that the default workloads and strategy give, and that the target lacks. */
async function findingFor(target: string, { id, kind }: BugNote): Promise<Finding | undefined> {
  const request = { target, bug: id, shrink: false, bail: true };
  if (kind !== 'performance') return (await checkInProcess({ ...request, failOn: 'bug' })).findings[0];
  const accepted = (await checkInProcess({ target, shrink: false })).findings.map((finding) => finding.id);
  const { findings } = await checkInProcess({ ...request, failOn: 'performance', accepted });
  return findings.find((finding) => !finding.accepted);
}

function linked(origin: string): string {
  return origin.replace(
    /https:\/\/github\.com\/([\w.-]+\/[\w.-]+)\/\w+\/(\d+)/g,
    (url, repository, number) => `[${repository}#${number}](${url})`,
  );
}

/** Every bundled bug, with how the default check finds it. */
export async function bugs(): Promise<string> {
  const sections: string[] = [];
  for (const { name, bugs: notes } of listTargets()) {
    const rows: Row[] = [];
    for (const note of notes) {
      const finding = await findingFor(name, note);
      if (!finding) throw new Error(`${note.id} was not found in ${name}`);
      const check = finding.severity === 'bug' ? `\`${finding.check}\`` : `\`${finding.check}\` (${finding.severity})`;
      const fix = finding.fix ? (finding.fix.verified ? 'verified' : 'none mends it') : '';
      rows.push([`\`${note.id}\``, note.title, linked(note.origin), note.kind, check, finding.statesUntilFound, fix]);
    }
    sections.push(`### ${name}\n\n${table(['Bug', 'Fault', 'Origin', 'Kind', 'Check', 'States', 'Fix'], rows)}`);
  }
  return sections.join('\n\n');
}
