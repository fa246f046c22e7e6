import fs from 'node:fs';
import { z } from 'zod';
import { InputError } from '../../annotations/input-error.js';
import { CHECKS, SEVERITIES } from '../../explorer/contract/report.js';
import { writeFileAtomically } from '../output-file.js';
import { printableJson } from '../printable.js';
import { readStoredFile } from '../stored-file.js';
import type { BaselineEntry } from './baseline.js';

const BASELINE_VERSION = 2;

// Loose, so that an update keeps what people have added to an entry.
const entry = z.looseObject({
  target: z.string().trim(),
  id: z.string().trim().min(1),
  severity: z.enum(SEVERITIES),
  check: z.enum(CHECKS).optional(),
  message: z.string().default(''),
  reason: z.string().optional(),
  routes: z.array(z.string()).optional(),
  former: z.boolean().optional(),
});

export function readBaseline(file: string): BaselineEntry[] {
  if (!fs.existsSync(file)) {
    throw new InputError(`cannot read ${file}: there is no such file; run the check with --update-baseline to make it`);
  }
  const schema = z.object({ version: z.number(), accepted: z.array(entry) });
  const format = { kind: 'baseline', version: BASELINE_VERSION, marks: ['accepted'], schema };
  const { version, accepted } = readStoredFile(file, format);
  return version === 1 ? accepted.map((one) => ({ ...one, former: true })) : accepted;
}

export function writeBaseline(file: string, accepted: readonly BaselineEntry[]): void {
  writeFileAtomically(file, printableJson({ version: BASELINE_VERSION, accepted }));
}
