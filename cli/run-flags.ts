import { type Command, InvalidArgumentError, Option } from 'commander';
import { FAULTS, MODELS, STRATEGIES } from '../explorer/contract/report.js';
import type { CheckSettings } from './config/config.js';
import { nonEmpty, repeated, seconds, splitPair, wholeNumber } from './flag-values.js';
import { MAX_JOBS, MAX_SEED } from './limits.js';

function collectOption(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const [key, value] = splitPair(text, 'KEY=VALUE');
  return { ...earlier, [key]: value };
}

function faultList(text: string, earlier: readonly string[] = []): string[] {
  const names = text.split(',').flatMap((name) => (name.trim() === 'all' ? FAULTS : name.trim()));
  if (!names.every((name) => FAULTS.some((fault) => fault === name)))
    throw new InvalidArgumentError(`Allowed choices are all and ${FAULTS.join(', ')}, with commas between them.`);
  return [...new Set([...earlier, ...names])];
}

/** The defaults are the explorer's, so they stand in the help alone: a flag left out must leave a config's value be. */
const RUN_OPTIONS: Readonly<Record<keyof CheckSettings, () => Option>> = {
  workloads: () =>
    new Option(
      '-w, --workload <suite|path>',
      "ace:seq1, ace:seq2, ace:seq3 (for a key-value store, bounded:seq1 to bounded:seq4), extended, random:N, a workload file or a folder of them; repeatable (default: the target's own)",
    ).argParser(repeated),
  bug: () => new Option('--bug <id>', "apply a patch from the target's bugs folder first").argParser(nonEmpty),
  options: () =>
    new Option('--option <key=value>', "set one of the target's options; repeatable").argParser(collectOption),
  strategy: () =>
    new Option('--strategy <name>', 'which crash states to try, mech-2cp unless given').choices(STRATEGIES),
  model: () =>
    new Option(
      '--model <name>',
      "the persistency model, the target's own unless given, or else x86, and posix on files",
    ).choices(MODELS),
  faults: () =>
    new Option(
      '--faults <kinds>',
      'on files, also make single calls go wrong: sync, short-write, full-disk or all',
    ).argParser(faultList),
  dedupe: () => new Option('--no-dedupe', 'explore every operation, also those like an earlier one'),
  pairs: () => new Option('--pairs', 'also plan crashes for pairs of unprotected stores'),
  recoveryDepth: () =>
    new Option('--recovery-depth <n>', 'how many crashes deep to go within recovery (default: 1)').argParser(
      wholeNumber(0),
    ),
  maxStates: () =>
    new Option('--max-states <n>', "the exhaustive strategies' bound for each crash point (default: 1024)").argParser(
      wholeNumber(1),
    ),
  seed: () =>
    new Option('--seed <n>', 'seeds random workloads and torn copies (default: 0)').argParser(wholeNumber(0, MAX_SEED)),
  bail: () => new Option('--bail', 'stop at the first finding that fails the run'),
  shrink: () => new Option('--no-shrink', "keep each finding's workload as it was found"),
  fixes: () => new Option('--no-fixes', 'do not propose and verify fixes'),
  jobs: () => new Option('-j, --jobs <n>', 'workers (default: one for each core)').argParser(wholeNumber(1, MAX_JOBS)),
  timeout: () =>
    new Option('--timeout <seconds>', 'how long one call may take before it counts as hung (default: 30)').argParser(
      seconds,
    ),
};

function dedupeOption(): Option {
  return new Option('--dedupe', 'skip operations like an earlier one under the exhaustive strategies too');
}

const FIELDS = Object.keys(RUN_OPTIONS) as (keyof CheckSettings)[];

/** Adds the flags that say what to check and how: all of them, or those for the given fields. */
export function addRunFlags(command: Command, fields: readonly (keyof CheckSettings)[] = FIELDS): void {
  const options = fields.flatMap((field) => [...(field === 'dedupe' ? [dedupeOption()] : []), RUN_OPTIONS[field]()]);
  for (const option of options) command.addOption(option.helpGroup('What to check, and how:'));
}

/** The run flags that were typed, under the names of a request's fields. Those left out are absent. */
export function runFlagsOf(command: Command): CheckSettings {
  const typed = FIELDS.map((field) => [field, RUN_OPTIONS[field]().attributeName()]).filter(
    ([, attribute]) => command.getOptionValueSource(attribute) === 'cli',
  );
  return Object.fromEntries(typed.map(([field, attribute]) => [field, command.getOptionValue(attribute)]));
}
