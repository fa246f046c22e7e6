import { z } from 'zod';
import {
  CHECKS,
  FAULTS,
  type Finding,
  type Frame,
  MODELS,
  REPORT_VERSION,
  type Report,
  SEVERITIES,
  STRATEGIES,
} from '../explorer/contract/report.js';

// Every object is loose: later releases add fields without a new version, and those must survive a reading.
const object = z.looseObject;
const count = z.int().min(0);
const strings = z.array(z.string());
const optionalText = z.string().optional();

const frame = object({ file: z.string(), line: count, column: count, function: z.string() });

const location = frame.extend({
  role: z.enum(['lost', 'torn', 'kept', 'crash', 'thrown', 'earlier', 'later', 'site']),
  label: optionalText,
  address: z.number().optional(),
  size: count.optional(),
  isFirstCrash: z.boolean().optional(),
  oldValue: optionalText,
  newValue: optionalText,
  within: z.array(frame).optional(),
  callers: z.array(frame),
  code: object({ firstLine: count, lines: strings }).optional(),
});

const keptWords = z.string().regex(/^([0-9a-f]{2})*$/i, 'must be pairs of hex digits');

const reproduction = object({
  workloadName: z.string(),
  workload: z.string(),
  operationIndex: count,
  operationText: z.string(),
  returned: z.boolean(),
  crashes: z.array(object({ time: count, lost: z.array(object({ event: count, keptWords: keptWords.optional() })) })),
  event: count.optional(),
  inFormat: z.boolean().optional(),
  sequel: object({
    workload: z.string(),
    operationIndex: count,
    operationText: z.string(),
    returned: z.boolean(),
  }).optional(),
});

const insertion = object({ file: z.string(), line: count, column: count, text: z.string() });

const fix = z.discriminatedUnion('verified', [
  object({
    verified: z.literal(true),
    description: z.string(),
    diff: z.string(),
    insertion,
    insertions: z.array(insertion).optional(),
  }),
  object({ verified: z.literal(false), description: z.string() }),
]);

const finding = object({
  id: z.string().min(1),
  formerIds: strings.optional(),
  routes: strings.optional(),
  severity: z.enum(SEVERITIES),
  check: z.enum(CHECKS),
  message: z.string(),
  operation: z.string(),
  expected: optionalText,
  found: optionalText,
  locations: z.array(location),
  count,
  statesUntilFound: count,
  invariant: object({ mechanism: z.string(), rule: z.string(), message: z.string() }).optional(),
  reproduction: reproduction.optional(),
  timeline: z.array(object({ thread: count.optional(), text: z.string(), place: frame.optional() })).optional(),
  fix: fix.optional(),
  models: strings.optional(),
  folder: strings.optional(),
  accepted: z.boolean().optional(),
});

export const frameSchema: z.ZodType<Frame> = frame;
export const findingSchema: z.ZodType<Finding> = finding;

export const optionValuesSchema: z.ZodType<Record<string, boolean | number | string>> = z.record(
  z.string(),
  z.union([z.boolean(), z.number(), z.string()], 'must be a boolean, a number or a string'),
);

const settings = object({
  source: z.string(),
  sourceDigest: z.string(),
  bug: optionalText,
  options: optionValuesSchema,
  workloads: strings,
  model: z.enum(MODELS),
  seed: z.number(),
  dedupe: z.boolean(),
  pairs: z.boolean(),
  recoveryDepth: count,
  maxStates: count,
  faults: z.array(z.enum(FAULTS)).optional(),
  storeLog: object({
    checker: z.string(),
    image: optionalText,
    regions: strings,
    skippedRegions: strings,
    sources: strings,
  }).optional(),
  command: object({
    dir: z.string(),
    program: strings,
    checker: optionalText,
    observe: optionalText,
    scratch: strings,
    recording: optionalText,
  }).optional(),
});

const summary = object({
  workloads: count,
  operations: count,
  uniqueOperations: count,
  crashStates: count,
  mechanismStates: count,
  finalStates: count,
  recoveryStates: count,
  sequelStates: count.optional(),
  spotStates: count.optional(),
  formatStates: count.optional(),
  leakStates: count.optional(),
  overlaps: object({ schedules: count, states: count }).optional(),
  unsupported: z.record(z.string(), count),
  endedEarly: count,
  complete: z.boolean(),
  incomplete: strings,
  interrupted: z.boolean(),
  durationMs: z.number(),
  storeLog: object({ records: count, stores: count, crashPoints: count }).optional(),
});

export const reportSchema: z.ZodType<Report> = object({
  version: z.literal(REPORT_VERSION),
  target: z.string(),
  strategy: z.enum(STRATEGIES),
  settings,
  summary,
  findings: z.array(finding),
  coverage: object({
    sites: count,
    reached: count,
    unreached: z.array(frame.extend({ kind: z.string() })),
    recovery: object({ branches: count, reached: count, unreached: z.array(frame) }).optional(),
  }),
  distribution: object({ inFlight: z.array(count), unprotected: z.array(count) }),
  notes: strings,
  shard: object({ index: z.int().min(1), count: z.int().min(1).max(4096), version: count, log: z.string() }).optional(),
  staleBaseline: z.array(object({ id: z.string(), message: z.string() })).optional(),
});
