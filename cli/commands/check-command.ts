import fs from 'node:fs';
import { type Command, Option } from 'commander';
import { InputError } from '../../annotations/input-error.js';
import { checkRecording, type Program, recordFor } from '../../explorer/run/logs/command-check.js';
import { encodeRecording, readRecording } from '../../tracer/files/command/recording-file.js';
import { FILE_MODELS } from '../../tracer/files/rules.js';
import { addExamples } from '../command.js';
import type { ExitCode } from '../exit-codes.js';
import { nonEmpty, repeated } from '../flag-values.js';
import { openGate } from '../gate.js';
import { requireOutputs, writeFileAtomically } from '../output-file.js';
import { addOutputFlags, type OutputFlags } from '../output-flags.js';
import { withRunControl } from '../run-control.js';
import { addRunFlags, runFlagsOf } from '../run-flags.js';
import { saveTrace } from '../save-trace.js';

interface Flags extends OutputFlags {
  readonly dir?: string;
  readonly checker?: string;
  readonly observe?: string;
  readonly scratch?: string[];
  readonly saveRecording?: string;
  readonly recording?: string;
  readonly trace?: string;
}

export function define(command: Command): void {
  command
    .usage('--dir <folder> (--checker <command> | --observe <command>) [options] -- <program> [args...]')
    .argument(
      '[program...]',
      'runs once, on a copy of the folder; {} stands for the copy, which is otherwise added last',
    )
    .optionsGroup('The program:')
    .option('--dir <folder>', 'its files as they are before the run; they are never changed', nonEmpty)
    .option('--checker <command>', 'exits 0 if {} is sound; $AFTERIMAGE_OUTPUT names the output so far', nonEmpty)
    .option(
      '--observe <command>',
      'prints the state of {}, which must be that of the last output or the next',
      nonEmpty,
    )
    .option('--scratch <pattern>', "files that do not matter after a crash, such as '*-shm'; repeatable", repeated)
    .option('--save-recording <file>', 'save the folder and the calls, to check or replay them later', nonEmpty)
    .addOption(
      new Option('--recording <file>', 'check a saved recording, and run no program')
        .argParser(nonEmpty)
        .conflicts(['dir', 'scratch', 'saveRecording']),
    )
    .option('--trace <file>', 'also save the calls, crash states and findings for `afterimage view`', nonEmpty)
    .optionsGroup('What to check, and how:')
    .addOption(new Option('--model <name>', 'what a crash may lose, posix unless given').choices(FILE_MODELS));
  addRunFlags(command, ['strategy', 'pairs', 'maxStates', 'seed', 'bail', 'jobs', 'timeout']);
  addOutputFlags(command);
  addExamples(command, [
    [
      "check-command --dir data --observe 'sqlite3 {}/app.db .dump' -- sqlite3 {}/app.db 'update t set n = n + 1'",
      'Is a commit atomic and durable?',
    ],
    ['check-command --dir data --checker ./check.sh --save-recording run.calls -- ./save.sh', 'Use your own checker'],
    ['check-command --recording run.calls --checker ./check.sh --model kill', 'Check the same run under another model'],
  ]);
}

/** The program to record, or the file of a saved recording. */
function sourceOf({ dir, scratch, recording }: Flags, program: readonly string[]): Program | string {
  if (recording !== undefined) {
    if (program.length > 0)
      throw new InputError(`--recording takes the place of a program, so leave out ${program[0]}`);
    return recording;
  }
  if (dir === undefined) throw new InputError("--dir is missing: it names the folder that holds the program's files");
  if (program.length === 0 || program[0] === '') throw new InputError('the program is missing: give it last, after --');
  return { dir, program, scratch };
}

export async function run(command: Command): Promise<ExitCode> {
  const startedMs = performance.now();
  const flags = command.opts<Flags>();
  const { checker, observe, saveRecording } = flags;
  const source = sourceOf(flags, command.args);
  const inputs = [flags.recording ?? command.args, checker ?? [], observe ?? []]
    .flat()
    .filter((file) => fs.existsSync(file));
  const saved = [saveRecording ?? [], flags.trace ?? []].flat();
  if (saved.length > 0) {
    const others = [flags.output, ...Object.values(flags.report ?? {})].filter((file) => file !== '-');
    requireOutputs([...saved, ...others.flatMap((file) => file ?? [])], [...inputs, flags.baseline || []].flat());
  }
  const gate = await openGate(flags, inputs);
  const request = {
    ...runFlagsOf(command),
    ...gate.request,
    checker,
    observe,
    recordingFile: flags.recording ?? saveRecording,
  };
  const checked = await withRunControl(async (control, bar) => {
    bar.draw(typeof source === 'string' ? 'reading' : 'tracing', 0, 0);
    const recording =
      typeof source === 'string'
        ? readRecording(source, process.cwd())
        : await recordFor(request, source, control.signal);
    if (saveRecording !== undefined) writeFileAtomically(saveRecording, encodeRecording(recording));
    return checkRecording(recording, request, control, startedMs);
  });
  const exitCode = await gate.emit([checked.report]);
  if (flags.trace !== undefined) await saveTrace(flags.trace, checked);
  return exitCode;
}
