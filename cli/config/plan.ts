import { readdirSync } from 'node:fs';
import path from 'node:path';
import { type Command, Option } from 'commander';
import { InputError } from '../../annotations/input-error.js';
import type { CheckRequest } from '../../explorer/contract/request.js';
import { nonEmpty } from '../flag-values.js';
import type { OutputFlags } from '../output-flags.js';
import { runFlagsOf } from '../run-flags.js';
import type { CheckSettings, Config, TargetConfig } from './config.js';

const CONFIG_FILE = /^afterimage\.config\.([cm]?[jt]s|json)$/i;

/** What the config file and the flags ask for between them. */
export interface Plan {
  /** One for each target, and at least one. */
  readonly requests: readonly CheckRequest[];
  readonly output: OutputFlags;
  /** Paths that the run may read, which no output may replace. */
  readonly inputs: readonly string[];
}

export function addConfigFlags(command: Command): void {
  const options = [
    new Option('-c, --config <file>', 'default: afterimage.config.ts or the like, if there is one').argParser(nonEmpty),
    new Option('--no-config', 'read no config file'),
  ];
  for (const option of options) command.addOption(option.helpGroup('Config file:'));
}

function findConfigFile(): string | undefined {
  const found = readdirSync('.')
    .filter((name) => CONFIG_FILE.test(name))
    .sort();
  if (found.length > 1)
    throw new InputError(`there are several config files (${found.join(', ')}); choose one with --config`);
  return found[0];
}

function defined<Settings extends object>(settings: Settings): Partial<Settings> {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined)) as Partial<Settings>;
}

/** Later layers win: key by key in `options`, and whole for everything else. */
function layered(...layers: readonly CheckSettings[]): CheckSettings {
  const options = Object.fromEntries(layers.flatMap((layer) => Object.entries(layer.options ?? {})));
  return Object.assign({}, ...layers.map(defined), { options });
}

/** `fs`, `./fs` and `fs/target.ts` are one target. */
function identityOf(target: string): string {
  return path.resolve(/^target\.(ts|m?js)$/.test(path.basename(target)) ? path.dirname(target) : target);
}

function chosenTargets(config: Config, named: string | undefined): TargetConfig[] {
  const listed = (config.targets ?? []).map((entry) => (typeof entry === 'string' ? { target: entry } : entry));
  if (named === undefined) return listed;
  const matching = listed.filter(({ target }) => identityOf(target) === identityOf(named));
  return (matching.length > 0 ? matching : [{}]).map((entry) => ({ ...entry, target: named }));
}

/** Lays the flags over the config. */
export function combine(config: Config, named: string | undefined, flags: CheckSettings, given: OutputFlags): Plan {
  const { targets: _, failOn, baseline, format, outputs = {}, ...shared } = config;
  const requests = chosenTargets(config, named).map(({ target, ...own }) => ({
    ...layered(shared, own, flags),
    target,
  }));
  // An output that a flag names for the same file is the same output.
  const others = Object.entries(outputs).filter(
    ([, file]) =>
      file !== undefined && (given.output === undefined || path.resolve(file) !== path.resolve(given.output)),
  );
  const output = {
    ...given,
    // The config's format is for standard output, and must not decide what `--output report.json` holds.
    format: given.format ?? (given.output === undefined ? format : undefined),
    failOn: given.failOn ?? failOn,
    baseline: given.baseline ?? baseline,
    report: { ...Object.fromEntries(others), ...given.report },
  };
  return { requests, output, inputs: requests.flatMap(({ target, workloads = [] }) => [target, ...workloads]) };
}

/** For a command whose first argument is an optional target, and which has the run flags and the config flags. */
export async function planCheck(command: Command): Promise<Plan> {
  const { config: chosen, ...output } = command.opts<OutputFlags & { config?: string | false }>();
  const file = chosen ?? findConfigFile();
  const config = file ? await (await import('./load-config.js')).loadConfig(file) : {};
  const plan = combine(config, command.args[0], runFlagsOf(command), output);
  if (plan.requests.length === 0) {
    const where = file ? `${file} lists no targets` : 'there is no afterimage.config.ts here';
    throw new InputError(`no target is named, and ${where}; \`afterimage list\` shows the bundled ones`);
  }
  return file ? { ...plan, inputs: [...plan.inputs, file] } : plan;
}
