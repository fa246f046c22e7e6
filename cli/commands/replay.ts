import { type Command, Option } from 'commander';
import { InputError } from '../../annotations/input-error.js';
import type { Finding, Report } from '../../explorer/contract/report.js';
import { chooseChecker, chooseFolderChecker } from '../../explorer/execution/checkers/checker-choice.js';
import { type Replay, replayFinding } from '../../explorer/tools/replay.js';
import type { SavedImage } from '../../tracer/medium.js';
import { type Colours, coloursFor } from '../colours.js';
import { addExamples } from '../command.js';
import { EXIT_ERROR, EXIT_FINDINGS, EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { findFinding } from '../find-finding.js';
import { nonEmpty } from '../flag-values.js';
import { requireOutputs, writeFileAtomically } from '../output-file.js';
import { counted, printable, printableJson, shellWord } from '../printable.js';
import { readReports } from '../report-file.js';
import { verboseFindingText } from '../reporters/text-finding-verbose.js';
import { withRunControl } from '../run-control.js';
import { saveFolder } from '../save-folder.js';

export function define(command: Command): void {
  command
    .argument('<report.json>', 'a report that check, check-log or check-command wrote with --format json', nonEmpty)
    .argument('<finding id>', 'the id, or enough of its start to tell it from the others', nonEmpty)
    .option('--save-image <path>', 'save the device or the folder as the crash left it, before recovery', nonEmpty)
    .option('--checker <command|module>', "for a store log's or a command's finding, the checker to run", nonEmpty)
    .addOption(
      new Option('--observe <command>', "for a command's finding, the observer to run")
        .argParser(nonEmpty)
        .conflicts('checker'),
    )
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
  return `${verboseFindingText({ ...finding, ...observed }, context)}\n\n${outcome}`;
}

function exitCodeOf({ reproduced, observed, sourceChanged }: Replay): ExitCode {
  if (reproduced || observed) return EXIT_FINDINGS;
  return sourceChanged ? EXIT_PASS : EXIT_ERROR;
}

interface Flags {
  readonly saveImage?: string;
  readonly checker?: string;
  readonly observe?: string;
  readonly format: string;
}

function printOutcome(replay: Replay, format: string, text: (replay: Replay, colours: Colours) => string): void {
  const { image: _, ...outcome } = replay;
  process.stdout.write(
    format === 'json' ? printableJson({ version: 1, ...outcome }) : text(replay, coloursFor(process.stdout)),
  );
}

function save(file: string, image: SavedImage): void {
  if (!(image instanceof Uint8Array)) {
    saveFolder(file, image);
    process.stderr.write(`Saved the folder as the crash left it, as ${printable(file)}\n`);
    return;
  }
  writeFileAtomically(file, image);
  process.stderr.write(`Saved the crash image, ${counted(image.length, 'byte')}, as ${printable(file)}\n`);
}

function logReplayText(replay: Replay, colours: Colours): string {
  if (replay.reproduced) return replayText(replay, colours);
  return `${colours.bold(colours.green('not reproduced'))}: the checker accepts this image\n`;
}

/** The report names its checker, but a report may come from anywhere, so a command in one is never run. */
async function replayLog(report: Report, finding: Finding, { saveImage, checker, format }: Flags): Promise<ExitCode> {
  if (checker === undefined && saveImage === undefined) {
    const used = shellWord(report.settings.storeLog?.checker ?? '');
    throw new InputError(
      `this finding is from a store log; add --save-image FILE to get its image, or --checker to test it (the run had --checker ${used})`,
    );
  }
  const { imageOf, reopenLog, replayInLog } = await import('../../explorer/tools/replay-log.js');
  return withRunControl(async ({ signal }) => {
    const opened = await reopenLog(report, process.cwd(), signal);
    if (saveImage !== undefined) save(saveImage, imageOf(opened, finding));
    if (checker === undefined) return EXIT_PASS;
    const replay = await replayInLog(opened, finding, chooseChecker(checker, process.cwd()), { signal });
    printOutcome(replay, format, logReplayText);
    return replay.reproduced ? EXIT_FINDINGS : EXIT_PASS;
  });
}

async function replayCommand(report: Report, finding: Finding, flags: Flags): Promise<ExitCode> {
  const { saveImage, observe, format } = flags;
  const judge = flags.checker ?? observe;
  if (judge === undefined && saveImage === undefined) {
    const { checker, observe: observer = '' } = report.settings.command ?? {};
    const used = checker === undefined ? `--observe ${shellWord(observer)}` : `--checker ${shellWord(checker)}`;
    throw new InputError(
      `this finding is from a command; add --save-image FOLDER to get its folder, or --checker or --observe to test it (the run had ${used})`,
    );
  }
  const { reopenRecording, replayInLog, saveFolderOf } = await import('../../explorer/tools/replay-log.js');
  return withRunControl(async ({ signal }) => {
    const opened = await reopenRecording(report);
    if (saveImage !== undefined) {
      await saveFolderOf(opened, finding, saveImage, signal);
      process.stderr.write(`Saved the folder that the crash left as ${printable(saveImage)}\n`);
    }
    if (judge === undefined) return EXIT_PASS;
    const checker = chooseFolderChecker(judge, process.cwd());
    const replay = await replayInLog(opened, finding, checker, { signal, observes: observe !== undefined });
    printOutcome(replay, format, logReplayText);
    return replay.reproduced ? EXIT_FINDINGS : EXIT_PASS;
  });
}

export async function run(command: Command): Promise<ExitCode> {
  const [file, prefix] = command.args;
  const flags = command.opts<Flags>();
  const { saveImage, format } = flags;
  const { report, finding } = findFinding(readReports(file), prefix.trim(), file);
  if (report.settings.command) return replayCommand(report, finding, flags);
  if (flags.observe !== undefined) throw new InputError(`--observe is for commands, and ${file} is no report of one`);
  const { source, storeLog } = report.settings;
  if (saveImage !== undefined && !finding.folder)
    requireOutputs([saveImage], [file, source, storeLog?.image ?? []].flat());
  if (storeLog) return replayLog(report, finding, flags);
  if (flags.checker !== undefined)
    throw new InputError(`--checker is for store logs, and ${file} is a target's report`);

  const replay = await replayFinding(report, finding.id, { cwd: process.cwd() });
  printOutcome(replay, format, replayText);
  if (saveImage !== undefined) {
    if (!replay.image)
      throw new InputError(`${saveImage} was not written: replaying ${finding.id} gave no crash image`);
    save(saveImage, replay.image);
  }
  return exitCodeOf(replay);
}
