import type { Command } from 'commander';
import { Inspection } from '../../explorer/tools/inspect/inspection.js';
import { LiveTarget, threadedAccess } from '../../explorer/tools/inspect/live-target.js';
import { coloursFor } from '../colours.js';
import { addExamples } from '../command.js';
import { EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { renderText } from '../reporters/text.js';
import { runFlagsOf } from '../run-flags.js';
import { addTraceSource, openTrace } from '../viewer/open-trace.js';
import { printLines, tableLines } from '../viewer/table.js';

export function define(command: Command): void {
  addTraceSource(command);
  addExamples(command, [
    ['view nova --bug fortis-twin-page-pointer-no-fence -w ace:seq1', 'Follow a published bug to its missing fence'],
    ['view my-fs.trace', 'Open a trace that `afterimage trace` saved, here or elsewhere'],
    ['view report.json', "Open a report's findings"],
  ]);
}

/** React picks its build when it is loaded, and the one for development is several times slower. */
async function loadViewer(): Promise<typeof import('../viewer/run-viewer.js')> {
  const { NODE_ENV } = process.env;
  process.env.NODE_ENV = 'production';
  try {
    return await import('../viewer/run-viewer.js');
  } finally {
    if (NODE_ENV === undefined) delete process.env.NODE_ENV;
    else process.env.NODE_ENV = NODE_ENV;
  }
}

export async function run(command: Command): Promise<ExitCode> {
  const hasTerminal = process.stdin.isTTY && process.stdout.isTTY && process.env.TERM !== 'dumb';
  const { trace, target } = await openTrace(command, { whileUnpacking: hasTerminal ? loadViewer : undefined });
  if (!hasTerminal) {
    const context = { failOn: 'warning', colours: coloursFor({}), cwd: process.cwd(), replayable: false } as const;
    process.stdout.write(renderText([trace.report], context));
    await printLines(tableLines(trace));
    return EXIT_PASS;
  }
  const { runViewer } = await loadViewer();
  const access = threadedAccess(trace.report, target, runFlagsOf(command).timeout);
  return runViewer(new Inspection(trace), new LiveTarget(access));
}
