import type { Coverage, Report } from '../../explorer/contract/report.js';
import { isFileModel } from '../../tracer/files/rules.js';
import { counted, printable } from '../printable.js';
import type { RenderContext } from './reporter.js';
import { frameText } from './text-location.js';
import { caveats, verdictLine, verdictOf } from './wording.js';

const MAX_UNREACHED_SITES = 5;
const LABEL_COLUMNS = 'unsupported '.length;

type Row = readonly [label: string, text: string];

function effortRows({ summary, settings, strategy }: Report): Row[] {
  const operations = `${counted(summary.operations, 'operation')} (${counted(summary.uniqueOperations, 'unique', 'unique')})`;
  const early = summary.endedEarly > 0 ? `; ${summary.endedEarly} ended early at a call that must fail` : '';
  const states = [
    counted(summary.crashStates, 'crash state'),
    ...(summary.finalStates > 0
      ? [counted(summary.finalStates, 'more at the end of a workload', 'more at the ends of workloads')]
      : []),
    ...(summary.recoveryStates > 0 ? [counted(summary.recoveryStates, 'within recovery', 'within recovery')] : []),
  ];
  const further = [
    [summary.sequelStates, 'in operations after a recovery'],
    [summary.spotStates, 'in skipped duplicates'],
    [summary.formatStates, 'in format'],
    [summary.leakStates, 'for leaks'],
    [summary.overlaps?.states, `in ${counted(summary.overlaps?.schedules ?? 0, 'run')} of two operations at once`],
  ] as const;
  const others = further.flatMap(([count, where]) => (count ? [counted(count, where, where)] : []));
  const seconds = (summary.durationMs / 1000).toFixed(1);
  const log = summary.storeLog;
  return [
    log
      ? [
          'read',
          `${counted(log.records, settings.command ? 'call' : 'record')}, ${counted(log.stores, settings.command ? 'change' : 'store')}, ${counted(log.crashPoints, 'crash point')}`,
        ]
      : ['ran', `${counted(summary.workloads, 'workload')}, ${operations}${early}`],
    ['tested', `${states.join(', ')} (${strategy}, ${settings.model}, seed ${settings.seed}) in ${seconds} s`],
    ...(others.length > 0 ? [['', `and ${others.join(', ')}`] as const] : []),
  ];
}

function unreachedRows(places: readonly string[]): Row[] {
  const hidden = places.length - MAX_UNREACHED_SITES;
  const lines = [
    ...places.slice(0, MAX_UNREACHED_SITES),
    ...(hidden > 0 ? [`and ${hidden} more in the JSON report`] : []),
  ];
  return lines.map((line) => ['', line]);
}

function coverageRows({ coverage: { sites, reached, unreached }, summary, settings }: Report): Row[] {
  if (summary.storeLog || (isFileModel(settings.model) && sites === 0)) return [];
  if (sites === 0)
    return [['coverage', "not measured, as no PM site is typed; give pm the type import('afterimage').Pm"]];
  const percent = Math.floor((reached / sites) * 100);
  return [
    ['coverage', `${reached} of ${counted(sites, 'PM site')} reached (${percent}%)`],
    ...unreachedRows(unreached.map((site) => `unreached ${site.kind} at ${frameText(site)}`)),
  ];
}

function recoveryRows({ recovery }: Coverage): Row[] {
  if (!recovery?.branches) return [];
  return [
    ['recovery', `${recovery.reached} of ${counted(recovery.branches, 'branch', 'branches')} reached`],
    ...unreachedRows(recovery.unreached.map((branch) => `no image reached the branch at ${frameText(branch)}`)),
  ];
}

/** What was tested and what was not, and last the verdict. */
export function summaryText(report: Report, { colours, failOn, verbose }: RenderContext): string {
  // Under a finding, what was not reached is not yet the point.
  const isWhole = verbose || verdictOf(report, failOn) !== 'failed';
  const reach = [...coverageRows(report), ...recoveryRows(report.coverage)];
  const rows = [...[...effortRows(report), ...reach].filter(([label]) => isWhole || label !== ''), ...caveats(report)];
  if (!isWhole) rows.push(['more', '--verbose adds the call paths, the whole workload and how to replay it']);
  const paint = { passed: colours.green, failed: colours.red, interrupted: colours.yellow }[verdictOf(report, failOn)];
  return [
    ...rows.map(([label, text]) => colours.dim(label.padEnd(LABEL_COLUMNS)) + printable(text)),
    '',
    colours.bold(paint(printable(verdictLine(report, failOn)))),
  ].join('\n');
}
