import type { Report, Strategy } from '../explorer/contract/report.js';
import { listTargets } from '../explorer/run/catalog.js';
import { FILE_SYSTEMS, timeCommand } from './command.js';
import { type Row, table } from './table.js';

function findsBug(target: string, bug: string, strategy: Strategy): boolean {
  const flags = ['--workload', 'ace:seq2', '--bail', '--fail-on', 'bug', '--no-shrink', '--no-fixes'];
  const { findings } = timeCommand<Report>(['check', target, '--bug', bug, '--strategy', strategy, ...flags]).output;
  return findings.some(({ severity }) => severity === 'bug');
}

/** Whether trusting the declarations costs a bug. */
export function strategyBugs(): string {
  const rows = FILE_SYSTEMS.map((target): Row => {
    const ids = listTargets().flatMap(({ name, bugs }) => (name === target ? bugs.map(({ id }) => id) : []));
    const notFound = ids.filter((id) => !findsBug(target, id, 'mech-2cp'));
    const missed = notFound.filter((id) => findsBug(target, id, '2cp')).map((id) => `\`${id}\``);
    return [target, ids.length, ids.length - notFound.length, missed.join(', ') || 'none'];
  });
  return table(['Target', 'Patches', '`mech-2cp` finds a bug', 'Only `2cp` finds one'], rows);
}
