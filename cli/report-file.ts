import { z } from 'zod';
import { REPORT_VERSION, type Report } from '../explorer/contract/report.js';
import { reportSchema } from './report-schema.js';
import { validated } from './schema-errors.js';
import { readStoredFile } from './stored-file.js';

/** Reads what `--format json` wrote: one report, or one for each of a config's targets. */
export function readReports(file: string): Report[] {
  const marks = ['findings', 'reports'];
  const stored = readStoredFile(file, { kind: 'report', version: REPORT_VERSION, marks, schema: z.looseObject({}) });
  const context = `${file} is a damaged report`;
  if (!('reports' in stored)) return [validated(reportSchema, stored, context)];
  return validated(z.object({ reports: z.array(reportSchema).min(1) }), stored, context).reports;
}
