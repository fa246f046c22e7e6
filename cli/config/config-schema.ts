import { z } from 'zod';
import { FAULTS, MODELS, SEVERITIES, STRATEGIES } from '../../explorer/contract/report.js';
import { suggest } from '../../explorer/contract/suggest.js';
import { MAX_JOBS, MAX_SECONDS, MAX_SEED } from '../limits.js';
import { optionValuesSchema } from '../report-schema.js';
import { FORMATS } from '../reporters/formats.js';
import { validated } from '../schema-errors.js';
import type { CheckSettings, Config } from './config.js';

/** Refuses other keys, with a suggestion: a misspelt setting that was passed over would weaken the check unseen. */
export function onlyKeys<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? suggest(issue.keys[0], keys) : undefined),
  });
}

const name = z.string().min(1);

export const SETTINGS_SHAPE: { readonly [Key in keyof CheckSettings]-?: z.ZodOptional<z.ZodType<CheckSettings[Key]>> } =
  {
    workloads: z.array(name).min(1).optional(),
    bug: name.optional(),
    options: optionValuesSchema.optional(),
    strategy: z.enum(STRATEGIES).optional(),
    model: z.enum(MODELS).optional(),
    faults: z.array(z.enum(FAULTS)).optional(),
    dedupe: z.boolean().optional(),
    pairs: z.boolean().optional(),
    recoveryDepth: z.int().min(0).optional(),
    maxStates: z.int().min(1).optional(),
    seed: z.int().min(0).max(MAX_SEED).optional(),
    bail: z.boolean().optional(),
    shrink: z.boolean().optional(),
    fixes: z.boolean().optional(),
    jobs: z.int().min(1).max(MAX_JOBS).optional(),
    timeout: z.number().positive().max(MAX_SECONDS).optional(),
  };

const target = z.union([name, onlyKeys({ target: name, ...SETTINGS_SHAPE })], 'must be a name, a path or an object');

const configSchema = onlyKeys({
  targets: z.array(target).min(1).optional(),
  ...SETTINGS_SHAPE,
  failOn: z.enum(SEVERITIES).optional(),
  baseline: name.optional(),
  format: z.enum(FORMATS).optional(),
  outputs: onlyKeys(Object.fromEntries(FORMATS.map((format) => [format, name.optional()]))).optional(),
});

/** `fail-on` for `failOn`, and so on: a key may be spelt as its flag is. */
function withCamelCaseKeys(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value).map(([key, setting]) => {
    const camelCase = key.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
    return [camelCase in configSchema.shape && !(camelCase in value) ? camelCase : key, setting];
  });
  return Object.fromEntries(entries);
}

export function validConfig(value: unknown, file: string): Config {
  return validated(configSchema, withCamelCaseKeys(value), file);
}
