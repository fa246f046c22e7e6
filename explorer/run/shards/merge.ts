import { InputError } from '../../../annotations/input-error.js';
import { type Finding, type Report, SEVERITIES } from '../../contract/report.js';
import { Acceptance } from '../../findings/acceptance.js';
import { coverageOf } from '../coverage.js';
import type { Exploration } from '../jobs/job.js';
import { Ledger } from '../ledger.js';
import { requireAgreement, requireSound } from './consistency.js';
import { outlastsRunaways, type ShardReport, sightingsIn } from './shard-log.js';

type Tell = (message: string) => void;

function termsOf({ report, count, log }: ShardReport): Record<string, unknown> {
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

function requireOneRun(shards: readonly ShardReport[]): void {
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

function addUp(shards: readonly ShardReport[]): Ledger {
  const ledger = new Ledger(undefined, () => !shards.every(outlastsRunaways));
  ledger.addFormat(shards[0].log.format);
  const chunkCount = Math.max(...shards.map(({ log }) => log.chunks.length));
  for (let index = 0; index < chunkCount && !ledger.stopped; index++) {
    const parts = shards.flatMap(({ log }) => log.chunks[index] ?? []);
    ledger.addChunk({
      survey: parts.find(({ survey }) => survey)?.survey,
      explorations: parts.flatMap(({ explorations }) => explorations).sort(inRunOrder),
    });
  }
  return ledger;
}

/** The shard that saw a finding first has also shrunk it and tried to fix it. */
function finished(ledger: Ledger, shards: readonly ShardReport[], acceptance: Acceptance): Finding[] {
  const shardOf = new Map(shards.flatMap((shard) => sightingsIn(shard.log).map((one) => [one.locations, shard])));
  return ledger.book.findingsUnder(acceptance).map(({ supersedes: _, ...raw }) => {
    const own = shardOf.get(raw.locations)?.report.findings.find(({ id }) => id === raw.id);
    const { accepted: __, ...finding } = own ?? raw;
    const { count, statesUntilFound, routes, formerIds } = raw;
    return { ...finding, count, statesUntilFound, ...(routes && { routes }), ...(formerIds && { formerIds }) };
  });
}

/**
 * A shard also tests states that one run would not, such as a recovery that repeats one of another shard. What only
 * those show is told beside the report, which stays that of one run. It is kept if it is worse than all that the merge
 * has, since it then decides the verdict.
 */
function withLeftovers(merged: readonly Finding[], shards: readonly ShardReport[], tell: Tell): Finding[] {
  const rank = ({ severity }: Finding): number => SEVERITIES.indexOf(severity);
  const superseded = new Set(shards.flatMap(({ log }) => sightingsIn(log).flatMap((one) => one.supersedes ?? [])));
  const kept: Finding[] = [];
  for (const { file, report } of shards) {
    for (const { accepted: _, ...finding } of report.findings) {
      const { id, severity, message } = finding;
      if ([...merged, ...kept].some((other) => other.id === id)) continue;
      if (merged.every((other) => rank(finding) < rank(other))) kept.push(finding);
      else if (!superseded.has(id)) {
        tell(`${file} also has ${severity} ${id}, in a state that one run skips: ${message}`);
      }
    }
  }
  return [...kept, ...merged].sort((a, b) => rank(a) - rank(b));
}

/** The report that one run would have given. Throws an InputError unless the shards are all those of one run, and sound. */
export function mergeShards(given: readonly ShardReport[], tell: Tell, accepted?: readonly string[]): Report {
  for (const shard of given) requireSound(shard);
  requireOneRun(given);
  requireAgreement(given);
  const shards = given.toSorted((a, b) => a.index - b.index);
  const ledger = addUp(shards);
  for (const { report, index, count, log } of shards) {
    if (log.chunks.length === log.chunkCount && !report.summary.interrupted) continue;
    ledger.incomplete.add(`shard ${index}/${count} is not whole: ${report.summary.incomplete.at(-1)}`);
  }
  const interrupted = shards.some(({ report }) => report.summary.interrupted);
  if (ledger.incomplete.size === 0) ledger.requireSomethingTested();
  const findings = withLeftovers(finished(ledger, shards, new Acceptance(accepted)), shards, tell);
  const { shard: _, staleBaseline: __, ...head } = shards[0].report;
  const durationMs = Math.max(...shards.map(({ report }) => report.summary.durationMs));
  return {
    ...head,
    summary: ledger.summary(interrupted, durationMs),
    findings,
    coverage: coverageOf(shards[0].log, ledger),
    distribution: ledger.distribution,
    notes: [...head.notes.filter((note) => !note.startsWith('this is shard ')), ...ledger.notes],
  };
}
