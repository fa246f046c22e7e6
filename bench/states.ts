import { STRATEGIES } from '../explorer/contract/report.js';
import { listTargets } from '../explorer/run/catalog.js';
import { type Census, type StrategyCount, takeCensus } from './census.js';
import { FILE_SYSTEMS, timeCheck, warmUp } from './command.js';
import { distributionFigure } from './distribution-figure.js';
import { type Row, seconds, table, times, whole } from './table.js';

function cell({ states, mechanismStates, bounded }: StrategyCount): string {
  const split = mechanismStates > 0 ? ` (${whole(mechanismStates)} + ${whole(states - mechanismStates)})` : '';
  return `${bounded ? 'over ' : ''}${whole(states)}${split}`;
}

/** Crash states for each strategy and file system, and the figure of their stores. */
export async function strategies(write: (file: string, text: string) => void): Promise<string> {
  const rows: Row[] = [];
  const censuses = new Map<string, Census>();
  for (const suite of ['ace:seq2', 'ace:seq3']) {
    for (const target of FILE_SYSTEMS) {
      const census = await takeCensus(target, [suite], STRATEGIES);
      const { uniqueOperations, counts } = census;
      rows.push([target, suite, uniqueOperations, ...counts.map(cell), times(counts[1].states / counts[0].states)]);
      censuses.set(target, census);
    }
  }
  write('docs/images/stores.svg', distributionFigure(censuses));
  return table(
    ['Target', 'Suite', 'Unique operations', ...STRATEGIES.map((name) => `\`${name}\``), '`2cp` / `mech-2cp`'],
    rows,
  );
}

/** Every bundled target on its default workloads. */
export async function targets(): Promise<string> {
  const rows: Row[] = [];
  for (const { name, bugs } of listTargets()) {
    warmUp(name);
    const { output, wallMs } = timeCheck([name]);
    const { workloads, crashStates, recoveryStates } = output.summary;
    const [plain] = (await takeCensus(name, undefined, ['2cp'])).counts;
    const { reached, sites } = output.coverage;
    const coverage = `${reached} of ${sites} (${Math.floor((100 * reached) / sites)}%)`;
    rows.push([
      name,
      bugs.length,
      workloads,
      seconds(wallMs),
      crashStates,
      plain.states,
      times(plain.states / crashStates),
      recoveryStates,
      coverage,
    ]);
  }
  return table(
    ['Target', 'Bugs', 'Workloads', 'Time', '`mech-2cp`', '`2cp`', 'Cut', 'States in recovery', 'PM sites reached'],
    rows,
  );
}
