// The speed of checks on files: a small store from start to finding, and the crash states that one core tests.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Report } from '../explorer/contract/report.js';
import { statesIn, timeCommand } from './command.js';
import { goal, median, type Row, seconds, table, whole } from './table.js';

const FIRST_CHECKS = 15;

/** The store and the target of the manual's first example. */
function writeExample(folder: string): string {
  for (const [, name, text] of fs
    .readFileSync('docs/guides/files.md', 'utf8')
    .matchAll(/<!-- test: write (\S+) -->\n```js\n([^`]*(?:`[^`]+)*)```/g))
    fs.writeFileSync(join(folder, name), text);
  return join(folder, 'target.js');
}

function rateRow(label: string, target: string, workload: string, wanted: number): Row {
  const flags = ['--workload', workload, '--no-dedupe', '--jobs', '1', '--no-shrink', '--no-fixes'];
  timeCommand(['check', target, '--workload', 'bounded:seq1', '--no-shrink', '--no-fixes']);
  const { output, wallMs } = timeCommand<Report>(['check', target, ...flags]);
  const rate = statesIn(output) / (wallMs / 1000);
  const measured = `${whole(rate)} a second: ${whole(statesIn(output))} in ${seconds(wallMs)}`;
  return [
    `Crash states of ${label}, one worker, \`-w ${workload} --no-dedupe\``,
    measured,
    goal(whole(wanted), rate >= wanted),
  ];
}

export function files(): string {
  const work = fs.mkdtempSync(join(tmpdir(), 'afterimage-bench-'));
  try {
    fs.cpSync('examples/packages', work, { recursive: true });
    execFileSync('npm', ['ci', '--no-audit', '--no-fund'], { cwd: work, stdio: 'ignore' });
    const target = writeExample(work);
    const timesMs = Array.from({ length: FIRST_CHECKS }, () => timeCommand(['check', target], true).wallMs);
    const coldMs = median(timesMs);
    return table(
      ['What', 'Measured', 'Goal'],
      [
        [
          'The first check above, with an empty cache and both fixes verified',
          `${seconds(coldMs)}, the median of ${FIRST_CHECKS} from ${seconds(Math.min(...timesMs))} to ${seconds(Math.max(...timesMs))}`,
          goal('3 s', coldMs <= 3000),
        ],
        rateRow('that store, with its faults', target, 'bounded:seq6', 3000),
        rateRow('nedb, with its faults', join(work, 'nedb.js'), 'bounded:seq3', 500),
      ],
    );
  } finally {
    fs.rmSync(work, { recursive: true });
  }
}
