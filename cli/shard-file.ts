import { z } from 'zod';
import { InputError } from '../annotations/input-error.js';
import type { Report } from '../explorer/contract/report.js';
import type { RawFinding } from '../explorer/findings/raw-finding.js';
import { type Exploration, type Survey, TASK_KINDS } from '../explorer/run/jobs/job.js';
import { decodeShardLog, type ShardLog, type ShardReport } from '../explorer/run/shards/shard-log.js';
import { findingSchema, frameSchema } from './report-schema.js';
import { validated } from './schema-errors.js';

// Loose, as a report's objects are: fields may be added within a version.
const object = z.looseObject;
const count = z.int().min(0);
const counts = z.array(count);
const strings = z.array(z.string());

const branches = object({ taken: z.array(z.int()), mounted: z.array(z.int()) }).optional();

const finding: z.ZodType<RawFinding> = object({
  supersedes: strings.optional(),
  formerlySupersedes: strings.optional(),
}).and(findingSchema);

const survey: z.ZodType<Survey> = object({
  workloads: count,
  operations: count,
  writingOperations: count,
  durableOperations: count.optional(),
  stateDigests: strings.optional(),
  finalStates: count,
  spotStates: count.optional(),
  endedEarly: count,
  branches,
  notes: strings.optional(),
  runaways: count,
  unsupported: z.record(z.string(), count),
  sightings: z.array(object({ workloadIndex: count, operationIndex: z.int(), finding })),
});

const exploration: z.ZodType<Exploration> = object({
  task: object({
    kind: z.enum(TASK_KINDS),
    keys: strings.min(1),
    order: z.array(z.int()).min(1),
    workloadIndex: z.int(),
  }),
  states: count,
  mechanismStates: count,
  schedules: count.optional(),
  bounds: strings,
  distribution: object({ inFlight: counts, unprotected: counts }),
  findings: z.array(finding),
  reached: z.array(z.int()),
  branches,
  matched: counts.optional(),
  runaways: count,
});

const logSchema: z.ZodType<ShardLog> = object({
  workloadDigest: z.string(),
  chunkCount: count,
  accepted: strings.optional(),
  sites: z.array(frameSchema.and(object({ number: count, kind: z.string() }))),
  branches: z.array(frameSchema.and(object({ number: count, entry: count }))).optional(),
  format: object({
    findings: z.array(finding),
    reached: z.array(z.int()),
    formatStates: count.optional(),
    mechanisms: strings.optional(),
    hasThreads: z.boolean().optional(),
    notes: strings.optional(),
  }),
  chunks: z.array(object({ survey: survey.optional(), explorations: z.array(exploration) })),
});

/** Unpacks the log of a report that was read from `file`. Throws an InputError if it has none, or one of a wrong shape. */
export function openShard(file: string, report: Report): ShardReport {
  if (!report.shard) throw new InputError(`${file} is not a shard: it was not written by check --shard`);
  const { index, count } = report.shard;
  const { log } = validated(
    z.object({ log: logSchema }),
    { log: decodeShardLog(report.shard, file) },
    `${file} is damaged`,
  );
  return { file, report, index, count, log };
}
