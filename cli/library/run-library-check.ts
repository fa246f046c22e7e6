import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { SEVERITIES } from '../../explorer/contract/report.js';
import { runCheck } from '../../explorer/run/on-workers.js';
import { acceptedBy, applyBaseline } from '../baseline/baseline.js';
import { readBaseline } from '../baseline/baseline-file.js';
import { onlyKeys, SETTINGS_SHAPE } from '../config/config-schema.js';
import { verdictOf } from '../reporters/wording.js';
import { validated } from '../schema-errors.js';
import type { CheckOptions, CheckResult } from './check-types.js';

function isTarget(value: unknown): boolean {
  return value instanceof URL ? value.protocol === 'file:' : typeof value === 'string' && value !== '';
}

const optionsSchema = onlyKeys({
  target: z.custom(isTarget, 'must be a name, a path or a file: URL'),
  ...SETTINGS_SHAPE,
  failOn: z.enum(SEVERITIES).optional(),
  baseline: z.string().min(1).optional(),
  cwd: z.string().optional(),
  signal: z.custom((value) => value instanceof Object && 'aborted' in value, 'must be an AbortSignal').optional(),
  onProgress: z.custom((value) => typeof value === 'function', 'must be a function').optional(),
});

export async function runLibraryCheck(options: CheckOptions): Promise<CheckResult> {
  validated(optionsSchema, options, 'check()');
  const { target, baseline, signal, onProgress, failOn = 'warning', cwd = '.', ...settings } = options;
  const entries = baseline === undefined ? undefined : readBaseline(path.resolve(cwd, baseline));
  const request = {
    ...settings,
    target: String(target).startsWith('file:') ? fileURLToPath(target) : String(target),
    failOn,
    accepted: entries && acceptedBy(entries),
    cwd: path.resolve(cwd),
  };
  const checked = await runCheck(request, { signal, onProgress });
  const [report] = entries ? applyBaseline([checked], entries) : [checked];
  return { ...report, failOn, passed: verdictOf(report, failOn) === 'passed' };
}
