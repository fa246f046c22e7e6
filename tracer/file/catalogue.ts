import { z } from 'zod';
import { OUTCOMES, PLAN_SOURCES, type RecordingFacts, type TraceContents } from './contents.js';
import { savedFilesSchema } from './saved-files-schema.js';

/** A recording whose trees are indexes of `Catalogue.trees`, with the lengths of its columns. */
export interface CatalogueEntry extends RecordingFacts<number> {
  readonly counts: { readonly events: number; readonly cells: number; readonly paths: number };
}

/** The JSON part of a trace file: all but the columns. */
export interface Catalogue extends Omit<TraceContents, 'recordings'> {
  readonly recordings: readonly CatalogueEntry[];
  /** Each as indexes of `lines`, since the states of a run differ in few lines. */
  readonly trees: readonly (readonly number[])[];
  readonly lines: readonly string[];
}

const count = z.int32().min(0);
const text = z.string();

const crash = z.object({
  time: count,
  lost: z.array(count).refine((events) => events.length % 2 === 0, 'must be pairs'),
  torn: z.array(z.object({ event: count, keptWords: text.regex(/^[0-9a-f]*$/) })),
});

const verdict = z.object({
  outcome: z.enum(OUTCOMES),
  check: text.optional(),
  message: text.optional(),
  expected: text.optional(),
  found: text.optional(),
});

const exploration = z.object({
  before: count.optional(),
  after: count.optional(),
  plans: z.array(z.object({ crash, source: z.enum(PLAN_SOURCES), verdict, recovered: count.optional() })),
  plansLeftOut: count,
});

const entry = z.object({
  workloadName: text,
  workload: text,
  recoveryOf: z.object({ operationIndex: count, returned: z.boolean(), crashes: z.array(crash).min(1) }).optional(),
  hardware: z.object({ eadr: z.boolean(), atomicWriteBytes: count.min(1) }),
  files: savedFilesSchema.optional(),
  switches: z.array(count).optional(),
  labels: z.array(text),
  tags: z.array(z.array(z.object({ mechanism: text, phase: text }))),
  violations: z.array(z.object({ event: count, earlier: count.optional(), message: text })),
  operations: z.array(z.object({ text, outcome: text, end: count, exploration: exploration.optional() })).min(1),
  counts: z.object({ events: count, cells: count, paths: count.min(1) }),
});

export const catalogueSchema: z.ZodType<Catalogue> = z.object({
  report: z.unknown(),
  notes: z.array(text),
  noTarget: text.optional(),
  sites: z.array(z.object({ file: text, line: count, column: count, function: text })),
  files: z.array(z.object({ path: text, text })),
  recordings: z.array(entry),
  trees: z.array(z.array(count)),
  lines: z.array(text),
});
