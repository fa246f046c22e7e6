import { z } from 'zod';
import { CHECKS, SEVERITIES } from '../../explorer/contract/report.js';
import { writeFileAtomically } from '../output-file.js';
import { printableJson } from '../printable.js';
import { readStoredFile } from '../stored-file.js';
import type { BaselineEntry } from './baseline.js';

const BASELINE_VERSION = 1;

// Loose, so that an update keeps what people have added to an entry.
const entry = z.looseObject({
  target: z.string().trim(),
  id: z.string().trim().min(1),
  severity: z.enum(SEVERITIES),
  check: z.enum(CHECKS).optional(),
  message: z.string().default(''),
  reason: z.string().optional(),
});

export function readBaseline(file: string): BaselineEntry[] {
  const schema = z.object({ accepted: z.array(entry) });
  return readStoredFile(file, { kind: 'baseline', version: BASELINE_VERSION, marks: ['accepted'], schema }).accepted;
}

export function writeBaseline(file: string, accepted: readonly BaselineEntry[]): void {
  writeFileAtomically(file, printableJson({ version: BASELINE_VERSION, accepted }));
}
