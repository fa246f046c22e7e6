import { existsSync } from 'node:fs';
import path from 'node:path';
import { readJsonFile } from '../stored-file.js';
import type { CheckSettings, Config } from './config.js';
import { validConfig } from './config-schema.js';

/** Rewrites the paths of a config in `folder`, so that they start from the working directory. */
function rebased(config: Config, folder: string): Config {
  if (path.resolve(folder) === process.cwd()) return config;
  const file = (name: string): string => (path.isAbsolute(name) ? name : path.join(folder, name));
  // `nova` and `ace:seq1` are no paths.
  const nameOrFile = (name: string): string => (/[./\\]/.test(name) || existsSync(file(name)) ? file(name) : name);
  const workloadsOf = ({ workloads }: CheckSettings): CheckSettings =>
    workloads ? { workloads: workloads.map(nameOrFile) } : {};
  const outputs = Object.entries(config.outputs ?? {}).map(([format, name]) => [format, name && file(name)]);
  return {
    ...config,
    ...workloadsOf(config),
    targets: config.targets?.map((entry) =>
      typeof entry === 'string'
        ? nameOrFile(entry)
        : { ...entry, ...workloadsOf(entry), target: nameOrFile(entry.target) },
    ),
    baseline: config.baseline && file(config.baseline),
    outputs: Object.fromEntries(outputs),
  };
}

export async function loadConfig(file: string): Promise<Config> {
  const value = /\.json$/i.test(file)
    ? readJsonFile(file, 'config')
    : await (await import('./evaluate-config.js')).evaluateConfig(file);
  return rebased(validConfig(value, file), path.dirname(file));
}
