import { type Command, Option } from 'commander';
import { InputError } from '../../annotations/input-error.js';
import { type Replay, replayFinding } from '../../explorer/replay.js';
import { type Colours, coloursFor } from '../colours.js';
import { addExamples } from '../command.js';
import { EXIT_ERROR, EXIT_FINDINGS, EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { findFinding } from '../find-finding.js';
import { nonEmpty } from '../flag-values.js';
import { requireOutputs, writeFileAtomically } from '../output-file.js';
import { counted, printable, printableJson } from '../printable.js';
import { readReports } from '../report-file.js';
import { findingText } from '../reporters/text-finding.js';

export function define(command: Command): void {
  command
    .argument('<report.json>', 'a report that `check --format json` wrote', nonEmpty)
    .argument('<finding id>', 'the id, or enough of its start to tell it from the others', nonEmpty)
    .option('--save-image <file>', 'save the device as the crash left it, before recovery', nonEmpty)
    .addOption(new Option('--format <format>', 'how to print the outcome').choices(['text', 'json']).default('text'));
  addExamples(command, [
    ['replay report.json 3fa9 --save-image crash.img', 'Recover that crash state, and keep its image'],
  ]);
  command.addHelpText(
    'after',
    '\nRecovery runs in this process, so a debugger can step through it:\n' +
      '  node --inspect-brk node_modules/.bin/afterimage replay report.json 3fa9\n\n' +
      'Exit code: 1 if the finding is reproduced, 0 if it is gone, 2 if that cannot be told.',
  );
}

function outcomeLines(
  { reproduced, sourceChanged, observed }: Replay,
  { bold, green, red, yellow }: Colours,
): string[] {
  const changed = sourceChanged ? [`${yellow('note')}: the source has changed since the report was made`] : [];
  if (reproduced) return [...changed, `${bold(red('reproduced'))}: it fails in the same way`];
  if (observed) {
    const failure = printable(`[${observed.check}] ${observed.message}`);
    return [...changed, `${bold(red('not reproduced'))}, but it fails in another way: ${failure}`];
  }
  if (sourceChanged) {
    return [
      ...changed,
      `${bold(green('not reproduced'))}: the bug is gone from this state; run \`afterimage check\` to try all the others`,
    ];
  }
  return [
    `${bold(yellow('not reproduced'))}, though the source is the same: the target is not deterministic, or the report was edited or made by another release`,
  ];
}

function replayText(replay: Replay, colours: Colours): string {
  const { finding, observed, reproduced } = replay;
  const outcome = `${outcomeLines(replay, colours).join('\n')}\n`;
  if (!reproduced) return outcome;
  const context = { failOn: finding.severity, colours, cwd: process.cwd(), replayable: false };
  return `${findingText({ ...finding, ...observed }, context)}\n\n${outcome}`;
}

function exitCodeOf({ reproduced, observed, sourceChanged }: Replay): ExitCode {
  if (reproduced || observed) return EXIT_FINDINGS;
  return sourceChanged ? EXIT_PASS : EXIT_ERROR;
}

export async function run(command: Command): Promise<ExitCode> {
  const [file, prefix] = command.args;
  const { saveImage, format } = command.opts<{ saveImage?: string; format: string }>();
  const { report, finding } = findFinding(readReports(file), prefix.trim(), file);
  if (saveImage !== undefined) requireOutputs([saveImage], [file, report.settings.source]);

  const replay = await replayFinding(report, finding.id, { cwd: process.cwd() });
  const { image, ...outcome } = replay;
  process.stdout.write(
    format === 'json' ? printableJson({ version: 1, ...outcome }) : replayText(replay, coloursFor(process.stdout)),
  );
  if (saveImage !== undefined) {
    if (!image) throw new InputError(`${saveImage} was not written: replaying ${finding.id} gave no crash image`);
    writeFileAtomically(saveImage, image);
    process.stderr.write(`Saved the crash image, ${counted(image.length, 'byte')}, as ${printable(saveImage)}\n`);
  }
  return exitCodeOf(replay);
}
