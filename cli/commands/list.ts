import { type Command, Option } from 'commander';
import { type BundledTarget, listTargets } from '../../explorer/run/catalog.js';
import { coloursFor } from '../colours.js';
import { addExamples } from '../command.js';
import { EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { printable, printableJson } from '../printable.js';

export function define(command: Command): void {
  command.addOption(new Option('--format <format>', 'how to print them').choices(['text', 'json']).default('text'));
  addExamples(command, [['list --format json', 'Also gives the origin and the options of each bug']]);
}

function catalogText(targets: readonly BundledTarget[]): string {
  const { bold, cyan, dim } = coloursFor(process.stdout);
  const blocks = targets.map(({ name, description, bugs }) => {
    const width = Math.max(...bugs.map(({ id }) => id.length));
    const rows = bugs.map(
      ({ id, title, kind }) => `  ${cyan(id.padEnd(width))}  ${printable(title)} ${dim(`(${kind})`)}`,
    );
    return [`${bold(name)}: ${printable(description)}`, ...rows].join('\n');
  });
  return `${blocks.join('\n\n')}\n\nTo see one found: afterimage check <target> --bug <id>\n`;
}

export async function run(command: Command): Promise<ExitCode> {
  const targets = listTargets();
  process.stdout.write(command.opts().format === 'json' ? printableJson({ targets }) : catalogText(targets));
  return EXIT_PASS;
}
