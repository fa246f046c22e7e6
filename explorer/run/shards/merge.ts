import { InputError } from '../../../annotations/input-error.js';
import type { Finding, Report } from '../../contract/report.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import type { Exploration } from '../jobs/job.js';
import { Ledger } from '../ledger.js';
import { coverageOf } from '../presenter.js';
import { decodeShardLog, type ShardLog } from './shard-log.js';

export interface ShardReport {
  /** For messages. */
  readonly file: string;
  readonly report: Report;
}

interface OpenShard extends ShardReport {
  readonly index: number;
  readonly count: number;
  readonly log: ShardLog;
}

function open({ file, report }: ShardReport): OpenShard {
  if (!report.shard) throw new InputError(`${file} is not a shard: it was not written by check --shard`);
  return {
    file,
    report,
    index: report.shard.index,
    count: report.shard.count,
    log: decodeShardLog(report.shard, file),
  };
}

function termsOf({ report, count, log }: OpenShard): Record<string, unknown> {
  const { source: _, workloads: __, sourceDigest, ...settings } = report.settings;
  const { target, strategy } = report;
  return {
    target,
    'number of shards': count,
    strategy,
    ...settings,
    bug: settings.bug,
    source: sourceDigest,
    workloads: log.workloadDigest,
  };
}

function requireOneRun(shards: readonly OpenShard[]): void {
  const [first] = shards;
  for (const [position, shard] of shards.entries()) {
    const [expected, found] = [termsOf(first), termsOf(shard)];
    const differing = Object.keys(expected).find(
      (term) => JSON.stringify(expected[term]) !== JSON.stringify(found[term]),
    );
    if (differing)
      throw new InputError(`${shard.file} and ${first.file} are not of one run: they differ in ${differing}`);
    const twin = shards.slice(0, position).find(({ index }) => index === shard.index);
    if (twin) throw new InputError(`${twin.file} and ${shard.file} are both shard ${shard.index}/${shard.count}`);
  }
  const missing = Array.from({ length: first.count }, (_, index) => index + 1).filter(
    (index) => !shards.some((shard) => shard.index === index),
  );
  if (missing.length > 0) {
    throw new InputError(`missing: shard ${missing.map((index) => `${index}/${first.count}`).join(', ')}`);
  }
}

/** As one run would have them: operations, then each depth of recovery. */
function inRunOrder({ task: { order: a } }: Exploration, { task: { order: b } }: Exploration): number {
  const at = a.findIndex((value, index) => value !== b[index]);
  return a.length - b.length || (at < 0 ? 0 : a[at] - b[at]);
}

function addUp(shards: readonly OpenShard[], shardOf: Map<unknown, OpenShard>): Ledger {
  const ledger = new Ledger();
  const own = (shard: OpenShard, findings: readonly RawFinding[]): void => {
    for (const { locations } of findings) shardOf.set(locations, shard);
  };
  const [first] = shards;
  own(first, first.log.format.findings);
  ledger.addFormat(first.log.format);
  for (let index = 0; index < first.log.chunkCount && !ledger.stopped; index++) {
    const explorations = shards.flatMap((shard) => {
      const chunk = shard.log.chunks[index];
      own(shard, chunk?.survey?.sightings.map(({ finding }) => finding) ?? []);
      for (const { findings } of chunk?.explorations ?? []) own(shard, findings);
      return chunk?.explorations ?? [];
    });
    const survey = shards.map(({ log }) => log.chunks[index]?.survey).find((one) => one !== undefined);
    ledger.addChunk({ survey, explorations: explorations.sort(inRunOrder) });
  }
  return ledger;
}

/** The report that one run would have given. Throws an InputError unless the shards are all those of one run. */
export function mergeShards(reports: readonly ShardReport[]): Report {
  const shards = reports.map(open);
  requireOneRun(shards);
  shards.sort((a, b) => a.index - b.index);
  const shardOf = new Map<unknown, OpenShard>();
  const ledger = addUp(shards, shardOf);
  for (const { report, index, count, log } of shards) {
    if (log.chunks.length === log.chunkCount && !report.summary.interrupted) continue;
    ledger.incomplete.add(`shard ${index}/${count} is not whole: ${report.summary.incomplete.at(-1)}`);
  }
  const interrupted = shards.some(({ report }) => report.summary.interrupted);
  if (ledger.incomplete.size === 0) ledger.requireSomethingTested();
  // The shard that saw a finding first has also shrunk it and tried to fix it.
  const findings = ledger.book.findings.map(({ supersedes: _, ...raw }): Finding => {
    const finished = shardOf.get(raw.locations)?.report.findings.find(({ id }) => id === raw.id);
    const { accepted: __, ...finding } = finished ?? raw;
    return { ...finding, count: raw.count, statesUntilFound: raw.statesUntilFound };
  });
  const { shard: _, staleBaseline: __, ...head } = shards[0].report;
  const durationMs = Math.max(...shards.map(({ report }) => report.summary.durationMs));
  return {
    ...head,
    summary: ledger.summary(interrupted, durationMs),
    findings,
    coverage: coverageOf(shards[0].log.sites, ledger.reached),
    distribution: ledger.distribution,
    notes: head.notes.filter((note) => !note.startsWith('this is shard ')),
  };
}
