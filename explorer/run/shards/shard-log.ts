import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { InputError } from '../../../annotations/input-error.js';
import type { Report, ShardPart } from '../../contract/report.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import type { BranchSite, DeviceSite } from '../coverage.js';
import type { Chunk, Prelude } from '../jobs/job.js';
import type { ChunkResult } from '../scheduler.js';

export const SHARD_LOG_VERSION = 2;
const MAX_LOG_BYTES = 2 ** 29 - 64;

/** What a shard's ledger was given, so that a merge can give it all to one ledger. Findings are as reports show them. */
export interface ShardLog {
  /** Equal for shards that had the same workloads. */
  readonly workloadDigest: string;
  readonly chunkCount: number;
  readonly sites: readonly DeviceSite[];
  /** Not in version 1. */
  readonly branches?: readonly BranchSite[];
  readonly format: Prelude;
  readonly chunks: readonly ChunkResult[];
  /** The request's, if it ran under a baseline. */
  readonly accepted?: readonly string[];
}

/** A shard as it is read back. */
export interface ShardReport extends Pick<ShardPart, 'index' | 'count'> {
  /** For messages. */
  readonly file: string;
  readonly report: Report;
  readonly log: ShardLog;
}

/** Whether it would go on, or did, past calls that never end. */
export function outlastsRunaways({ log, report }: ShardReport): boolean {
  return log.accepted !== undefined && !report.summary.incomplete.some((reason) => reason.includes('never ended'));
}

export function sightingsIn({ format, chunks }: ShardLog): RawFinding[] {
  const inChunks = chunks.flatMap(({ survey, explorations }) => [
    ...(survey?.sightings.map(({ finding }) => finding) ?? []),
    ...explorations.flatMap(({ findings }) => findings),
  ]);
  return [...format.findings, ...inChunks];
}

export function workloadDigestOf(chunks: readonly Chunk[]): string {
  // A file's name holds its folder, which may differ from one machine to the next.
  const text = JSON.stringify(chunks, (key, value) => (key === 'name' ? undefined : value));
  return createHash('sha256').update(text).digest('hex');
}

/** Compressed, as it is many times the size of the report that carries it, and of no use to people. */
export function encodeShardLog(log: ShardLog): string {
  return gzipSync(JSON.stringify(log)).toString('base64');
}

/** The caller must validate its shape. */
export function decodeShardLog({ version, log }: ShardPart, file: string): unknown {
  if (version > SHARD_LOG_VERSION) {
    throw new InputError(
      `${file} is a shard of version ${version}, and this release merges up to ${SHARD_LOG_VERSION}`,
    );
  }
  try {
    return JSON.parse(gunzipSync(Buffer.from(log, 'base64'), { maxOutputLength: MAX_LOG_BYTES }).toString());
  } catch {
    throw new InputError(`${file} is damaged: its shard.log cannot be read`);
  }
}
