import type { Command } from 'commander';
import { encodeTrace } from '../../tracer/file/trace-file.js';
import { addExamples } from '../command.js';
import { EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { nonEmpty } from '../flag-values.js';
import { requireOutputs, writeFileAtomically } from '../output-file.js';
import { counted, printable, shellWord } from '../printable.js';
import { addTraceSource, openTrace } from '../viewer/open-trace.js';
import { printLines, tableLines } from '../viewer/table.js';

export function define(command: Command): void {
  addTraceSource(command);
  command.option('-o, --output <file>', 'save the trace here', nonEmpty);
  command.option('--table', 'print the events as a table, which is the default without --output');
  addExamples(command, [
    ['trace my-fs/target.ts --output my-fs.trace', 'Save a trace that opens on any machine'],
    ['trace report.json --output findings.trace', "In CI: trace only a report's findings"],
    ['trace pmfs --workload my-workload.txt', "Print one workload's stores, flushes and fences"],
  ]);
}

export async function run(command: Command): Promise<ExitCode> {
  const { output, table } = command.opts<{ output?: string; table?: boolean }>();
  const { trace } = await openTrace(command, {
    checkInputs: (inputs) => requireOutputs(output === undefined ? [] : [output], inputs),
  });
  if (output !== undefined) {
    writeFileAtomically(output, encodeTrace(trace));
    const { report, recordings, notes } = trace;
    const held = [
      counted(report.findings.length, 'finding'),
      counted(recordings.filter(({ recoveryOf }) => !recoveryOf).length, 'workload'),
      counted(
        recordings.reduce((sum, { columns }) => sum + columns.kind.length, 0),
        'event',
      ),
    ];
    const lines = [
      `saved ${held.join(', ')}; open it with: afterimage view ${shellWord(output)}`,
      ...[...report.summary.incomplete.map((reason) => `the run is incomplete: ${reason}`), ...notes].map(
        (note) => `note: ${note}`,
      ),
    ];
    process.stderr.write(`${lines.map(printable).join('\n')}\n`);
  }
  if (table || output === undefined) await printLines(tableLines(trace));
  return EXIT_PASS;
}
