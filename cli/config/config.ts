import type { Severity } from '../../explorer/contract/report.js';
import type { CheckRequest } from '../../explorer/contract/request.js';
import type { Format } from '../reporters/formats.js';

/** How to check a target. Each key is a flag of `afterimage check`. */
export type CheckSettings = Omit<
  CheckRequest,
  'target' | 'failOn' | 'accepted' | 'updatesBaseline' | 'cwd' | 'shard' | 'queue'
>;

export interface TargetConfig extends CheckSettings {
  /** A bundled target's name, or the path of a target's file or folder. */
  readonly target: string;
}

/** What `afterimage.config.ts` exports by default. Paths are relative to that file, and flags override it. */
export interface Config extends CheckSettings {
  /** What a bare `afterimage check` checks. A target's own settings override those beside this list. */
  readonly targets?: readonly (string | TargetConfig)[];
  /** The least severity that fails the run. Default: `warning`. */
  readonly failOn?: Severity;
  /** A file of accepted findings, which `--update-baseline` writes. */
  readonly baseline?: string;
  /** What goes to standard output. Default: `text`. */
  readonly format?: Format;
  /** Files to write as well, such as `{ sarif: 'afterimage.sarif' }`. */
  readonly outputs?: Readonly<Partial<Record<Format, string>>>;
}

/** Gives a config file its types. */
export function defineConfig(config: Config): Config {
  return config;
}
