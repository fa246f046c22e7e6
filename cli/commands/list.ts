import { type Command, Option } from 'commander';
import { InputError } from '../../annotations/input-error.js';
import { suggest } from '../../explorer/contract/suggest.js';
import { type BundledTarget, listTargets } from '../../explorer/run/catalog.js';
import { coloursFor } from '../colours.js';
import { addExamples } from '../command.js';
import { EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { counted, printable, printableJson } from '../printable.js';

export function define(command: Command): void {
  command.argument('[target]', 'a bundled target whose bugs to show');
  command.addOption(new Option('--format <format>', 'how to print them').choices(['text', 'json']).default('text'));
  addExamples(command, [
    ['list nova', "Shows NOVA's bugs"],
    ['list --format json', 'Also gives the origin and the options of each bug'],
  ]);
}

function catalogText(targets: readonly BundledTarget[]): string {
  const { bold, dim } = coloursFor(process.stdout);
  const width = Math.max(...targets.map(({ name }) => name.length));
  const rows = targets.map(
    ({ name, description, bugs }) =>
      `${bold(name.padEnd(width))}  ${dim(counted(bugs.length, 'bug').padStart('99 bugs'.length))}  ${printable(description)}`,
  );
  return `${rows.join('\n')}\n\nTo see one's bugs: afterimage list <target>\n`;
}

function bugsText({ name, description, bugs }: BundledTarget): string {
  const { bold, cyan, dim } = coloursFor(process.stdout);
  const width = Math.max(...bugs.map(({ id }) => id.length));
  const rows = bugs.map(
    ({ id, title, kind }) => `  ${cyan(id.padEnd(width))}  ${printable(title)} ${dim(`(${kind})`)}`,
  );
  const advice = `To see one found: afterimage check ${name} --bug <id>`;
  return `${[`${bold(name)}: ${printable(description)}`, ...rows, '', advice].join('\n')}\n`;
}

export async function run(command: Command): Promise<ExitCode> {
  const [wanted] = command.args;
  const all = listTargets();
  const targets = all.filter(({ name }) => name === (wanted ?? name));
  if (targets.length === 0)
    throw new InputError(
      `no bundled target is called "${wanted}"; ${suggest(
        wanted,
        all.map(({ name }) => name),
      )}`,
    );
  if (command.opts().format === 'json') process.stdout.write(printableJson({ targets }));
  else process.stdout.write(wanted === undefined ? catalogText(targets) : bugsText(targets[0]));
  return EXIT_PASS;
}
