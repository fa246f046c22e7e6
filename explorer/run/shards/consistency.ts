// A shard's file says everything twice: in its log, and in the report that its own ledger made of that log. A merge
// reads only the log, so the two must agree, and what all shards have in common must be the same in each.
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../../annotations/input-error.js';
import type { Finding } from '../../contract/report.js';
import { Acceptance } from '../../findings/acceptance.js';
import { coverageOf } from '../coverage.js';
import { Ledger } from '../ledger.js';
import { ownsChunk } from './shard.js';
import { outlastsRunaways, type ShardLog, type ShardReport, sightingsIn } from './shard-log.js';

const MAX_DETAIL_LENGTH = 200;

function replay(shard: ShardReport): Ledger {
  const { format, chunks, accepted } = shard.log;
  let added = 0;
  // Under a baseline, a shard gives up on runaways only once it has failed, which is then at its last chunk.
  const ledger = new Ledger(undefined, () => !accepted || (added === chunks.length && !outlastsRunaways(shard)));
  ledger.addFormat(format);
  for (const chunk of chunks) {
    added++;
    ledger.addChunk(chunk);
  }
  return ledger;
}

function* chunkProblems({ index, count, log, report }: ShardReport, stoppedEarly: boolean): Generator<string> {
  if (index > count) yield `it says that it is shard ${index}/${count}`;
  const held = log.chunks.length;
  if (held > log.chunkCount || (held < log.chunkCount && !stoppedEarly && !report.summary.interrupted)) {
    yield `its log has a chunkCount of ${log.chunkCount}, but the number of its chunks is ${held}`;
  }
  for (const [position, { survey }] of log.chunks.entries()) {
    const isOwn = ownsChunk({ index, count }, { index: position });
    if (isOwn && !survey) yield `its log lacks the survey of chunk ${position}`;
    if (!isOwn && survey) yield `its log has a survey of chunk ${position}, which is another shard's`;
  }
}

/** With --bail the log holds the whole of the last chunk, and the report only what came before the finding. */
function* bailedProblems({ log, report }: ShardReport, ledger: Ledger): Generator<string> {
  const logged = new Set(sightingsIn(log).map(({ id }) => id));
  for (const { id } of report.findings) if (!logged.has(id)) yield `its report has finding ${id}, and its log does not`;
  for (const [name, inLog] of Object.entries(ledger.counts)) {
    const inReport = report.summary[name as keyof Ledger['counts']] ?? 0;
    if (inLog < inReport) yield `its report has ${name} ${inReport}, and its log only ${inLog}`;
  }
}

function* wholeProblems({ log, report }: ShardReport, ledger: Ledger): Generator<string> {
  const { summary } = report;
  const brief = (findings: readonly Finding[], id: string): unknown =>
    findings.filter((one) => one.id === id).map(({ severity, check, count }) => ({ severity, check, count }))[0];
  const found = ledger.book.findingsUnder(new Acceptance(log.accepted));
  const added: Record<string, unknown> = { ...ledger.summary(summary.interrupted, summary.durationMs) };
  const pairs: (readonly [name: string, inReport: unknown, inLog: unknown])[] = [
    ...[...report.findings, ...found].map(
      ({ id }) => [`finding ${id}`, brief(report.findings, id), brief(found, id)] as const,
    ),
    // A shard of another release may have fields that this one does not count, or lack some that it does.
    ...Object.entries(summary).flatMap(([name, value]) => (name in added ? [[name, value, added[name]] as const] : [])),
    ['distribution', report.distribution, ledger.distribution],
    ['coverage', report.coverage, coverageOf(log, ledger)],
  ];
  for (const [name, inReport, inLog] of pairs) {
    if (isDeepStrictEqual(inReport, inLog)) continue;
    const [said, logged] = [inReport, inLog].map((value) => JSON.stringify(value) ?? 'none');
    const detail = said.length + logged.length < MAX_DETAIL_LENGTH ? `: ${said} and ${logged}` : '';
    yield `its report and its log differ in ${name}${detail}`;
  }
}

/** Throws an InputError unless the shard's log is the one that its report was made of. */
export function requireSound(shard: ShardReport): void {
  const ledger = replay(shard);
  const bailed = shard.report.summary.incomplete.some((reason) => reason.includes('--bail'));
  const [problem] = [
    ...chunkProblems(shard, bailed || ledger.stopped),
    ...(bailed ? bailedProblems : wholeProblems)(shard, ledger),
  ];
  if (problem) throw new InputError(`${shard.file} is damaged: ${problem}`);
}

/** What every shard works out for itself. Paths are left out, as they may differ from one machine to the next. */
function commonPartOf({ chunkCount, sites, format }: ShardLog): Record<string, unknown> {
  return {
    chunkCount,
    sites: sites.map(({ number, line, column, kind }) => [number, line, column, kind]),
    'what formatting shows': [format.reached, format.findings.map(({ id, severity }) => [id, severity])],
  };
}

/** For shards with the same source, settings and workloads. */
export function requireAgreement(shards: readonly ShardReport[]): void {
  const [first] = shards;
  const expected = commonPartOf(first.log);
  const explorers = new Map<string, string>();
  for (const { file, log } of shards) {
    for (const [name, value] of Object.entries(commonPartOf(log))) {
      if (isDeepStrictEqual(value, expected[name])) continue;
      throw new InputError(`${first.file} or ${file} is damaged: their logs differ in ${name}`);
    }
    for (const { task } of log.chunks.flatMap(({ explorations }) => explorations)) {
      if (task.kind !== 'operation') continue;
      const key = task.order.join('.');
      const other = explorers.get(key) ?? file;
      if (other !== file) throw new InputError(`${other} or ${file} is damaged: both logs have operation ${key}`);
      explorers.set(key, file);
    }
  }
}
