import { type Command, InvalidArgumentError, Option } from 'commander';
import { SEVERITIES, type Severity } from '../explorer/contract/report.js';
import { nonEmpty, splitPair } from './flag-values.js';
import { FORMATS, type Format } from './reporters/formats.js';

export type OutputFiles = Readonly<Partial<Record<Format, string>>>;

/** Where reports go, and what fails the run. */
export interface OutputFlags {
  readonly format?: Format;
  /** Takes the place of standard output. */
  readonly output?: string;
  /** Files to write as well. */
  readonly report?: OutputFiles;
  readonly verbose?: boolean;
  readonly failOn?: Severity;
  /** False sets a config's baseline aside. */
  readonly baseline?: string | false;
  readonly updateBaseline?: boolean;
}

function collectReport(text: string, earlier: OutputFiles = {}): OutputFiles {
  const [name, file] = splitPair(text, 'FORMAT=FILE');
  const format = FORMATS.find((known) => known === name);
  if (!format) throw new InvalidArgumentError(`The formats are ${FORMATS.join(', ')}.`);
  if (earlier[format]) throw new InvalidArgumentError(`The ${format} report already goes to ${earlier[format]}.`);
  return { ...earlier, [format]: nonEmpty(file) };
}

/** Adds the flags of a command that ends with a report. `command.opts()` then holds its `OutputFlags`. */
export function addOutputFlags(command: Command): void {
  const options = [
    new Option('--format <format>', "text unless given, or what the output file's name implies").choices(FORMATS),
    new Option('-o, --output <file>', 'write the report here, and not to standard output').argParser(nonEmpty),
    new Option('--report <format=file>', 'write this report as well; repeatable').argParser(collectReport),
    new Option('--verbose', 'give all that is known of each finding, such as its call paths'),
    new Option('--fail-on <severity>', 'the least severity that fails the run, warning unless given').choices(
      SEVERITIES,
    ),
    new Option('--baseline <file>', 'findings that this file accepts do not fail the run').argParser(nonEmpty),
    new Option('--no-baseline', "set the config's baseline aside"),
    new Option('--update-baseline', "accept this run's findings in the baseline, and drop stale ones").conflicts(
      'bail',
    ),
  ];
  for (const option of options) command.addOption(option.helpGroup('Reports and the verdict:'));
}
