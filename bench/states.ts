import { STRATEGIES } from '../explorer/contract/report.js';
import { listTargets } from '../explorer/run/catalog.js';
import { type Census, type StrategyCount, takeCensus } from './census.js';
import { FILE_SYSTEMS, statesIn, timeCheck, warmUp } from './command.js';
import { distributionFigure } from './distribution-figure.js';
import { goal, type Row, seconds, table, times, whole } from './table.js';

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

const GOAL_MS = 20_000;

/** Bundled targets on their default workloads: those that `AFTERIMAGE_TARGETS` names, or all. */
export function targets(): string {
  const names = process.env.AFTERIMAGE_TARGETS?.split(',') ?? listTargets().map(({ name }) => name);
  const rows = names.map((name): Row => {
    warmUp(name);
    const { output, wallMs } = timeCheck([name]);
    const row = [name, output.summary.workloads, statesIn(output), seconds(wallMs), goal('20 s', wallMs <= GOAL_MS)];
    process.stderr.write(`${row.join(' ')}\n`);
    return row;
  });
  return table(['Target', 'Workloads', 'Crash states', 'Time', 'Goal'], rows);
}
