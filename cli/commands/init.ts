import fs from 'node:fs';
import path from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../annotations/input-error.js';
import { addExamples } from '../command.js';
import { EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { nonEmpty } from '../flag-values.js';
import { writing } from '../output-file.js';
import { packageFile } from '../own-package.js';
import { printable, shellWord } from '../printable.js';

export function define(command: Command): void {
  command.argument('<dir>', 'the folder to write target.ts in; it is made if need be', nonEmpty);
  command.addOption(
    new Option('--domain <name>', 'the kind of system')
      .choices(['file-system', 'key-value', 'system'])
      .default('file-system'),
  );
  command.addOption(new Option('--medium <name>', 'where it keeps its data').choices(['pm', 'files']).default('pm'));
  addExamples(command, [
    ['init my-fs', 'Write my-fs/target.ts, a small log-structured file system'],
    ['init my-store --domain key-value', 'Write my-store/target.ts, a small key-value store'],
    ['init my-queue --domain system', 'Write my-queue/target.ts, a persistent queue with operations of its own'],
    ['init my-settings --medium files', 'Write my-settings/target.ts, a store of settings on node:fs'],
  ]);
}

/** The name of the example to start from. */
function starterOf(command: Command): string {
  const { domain, medium } = command.opts<{ domain: string; medium: string }>();
  if (medium === 'pm') return domain;
  if (domain === 'key-value') return 'files-key-value';
  if (domain === 'system' || command.getOptionValueSource('domain') === 'default') return 'files';
  throw new InputError(
    'there is no starter for a file system on files; with --medium files, --domain is system or key-value',
  );
}

function writeStarter(example: string, folder: string): string {
  const source = fs.readFileSync(packageFile('examples', example, 'target.ts'));
  const file = path.join(folder, 'target.ts');
  writing(file, () => {
    if (fs.lstatSync(file, { throwIfNoEntry: false })) {
      throw new InputError(`${file} is already there, and init never overwrites; choose another folder`);
    }
    if (!fs.existsSync(folder)) fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(file, source, { flag: 'wx' });
  });
  return file;
}

export async function run(command: Command): Promise<ExitCode> {
  const file = writeStarter(starterOf(command), command.args[0]);
  process.stdout.write(
    `Wrote ${printable(file)}. Check it with:\n\n  afterimage check ${printable(shellWord(file))}\n`,
  );
  return EXIT_PASS;
}
