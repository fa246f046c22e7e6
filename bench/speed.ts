import type { Report } from '../explorer/contract/report.js';
import { FILE_SYSTEMS, type Timed, timeCheck, warmUp } from './command.js';
import { goal, type Row, seconds, table, times } from './table.js';

function row(command: string, { output, wallMs, cpuMs, peakMiB }: Timed<Report>, limitSeconds?: number): Row {
  const { workloads, crashStates, recoveryStates, finalStates } = output.summary;
  const { sequelStates = 0, spotStates = 0, formatStates = 0, leakStates = 0 } = output.summary;
  const verdict = limitSeconds ? goal(`${limitSeconds} s, 1 GB`, wallMs <= limitSeconds * 1000 && peakMiB <= 953) : '';
  return [
    command,
    workloads,
    crashStates + recoveryStates + finalStates + sequelStates + spotStates + formatStates + leakStates,
    seconds(wallMs),
    seconds(cpuMs),
    `${Math.round(peakMiB)} MiB`,
    verdict,
  ];
}

/** Whole commands, and how they scale with workers and workloads. */
export function speed(): string {
  for (const target of FILE_SYSTEMS) warmUp(target);
  const seq3 = FILE_SYSTEMS.map((target) => timeCheck([target, '--workload', 'ace:seq3'], { runs: 3 }));
  const seq2 = timeCheck(['nova', '--workload', 'ace:seq2'], { runs: 3 });
  const alone = timeCheck(['nova', '--workload', 'ace:seq3', '--jobs', '1'], { runs: 3 });
  const commands = table(
    ['`afterimage …`', 'Workloads', 'States mounted', 'Time', 'CPU time', 'Peak memory', 'Goal'],
    [
      ...FILE_SYSTEMS.map((target, index) => row(`\`check ${target} --workload ace:seq3\``, seq3[index], 60)),
      row('`check nova`, warm', timeCheck(['nova'], { runs: 3 }), 10),
      row('`check nova`, cold', timeCheck(['nova'], { cold: true, runs: 3 }), 15),
      row('`check nova --workload ace:seq1`, warm', timeCheck(['nova', '--workload', 'ace:seq1'], { runs: 5 }), 2),
      row('`check nova --recovery-depth 0`', timeCheck(['nova', '--recovery-depth', '0'], { runs: 3 })),
      row('`check nova --workload ace:seq2`', seq2),
      row('`check nova --workload ace:seq3 --jobs 1`', alone),
    ],
  );
  const [nova] = seq3;
  const speedUp = alone.wallMs / nova.wallMs;
  const more = times(nova.output.summary.workloads / seq2.output.summary.workloads);
  const [time, memory] = [nova.wallMs / seq2.wallMs, nova.peakMiB / seq2.peakMiB];
  const ratios = table(
    ['From those runs', 'Ratio', 'Goal'],
    [
      [
        'Two workers against one, on seq3',
        times(speedUp),
        goal('at least 1.6×', speedUp >= 1.6 || alone.wallMs < 20_000),
      ],
      [`Time for ${more} the workloads (seq3 against seq2)`, times(time), goal('at most 11×', time <= 11)],
      ['Memory for the same', times(memory), goal('at most 1.5×', memory <= 1.5)],
    ],
  );
  return `${commands}\n\n${ratios}`;
}
