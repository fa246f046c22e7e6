// Whether a baseline of one bug fails on a second, and how many findings each bug gives.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isInputError } from '../annotations/input-error.js';
import { acceptedBy, applyBaseline, type BaselineEntry, updatedBaseline } from '../cli/baseline/baseline.js';
import type { Finding, Report } from '../explorer/contract/report.js';
import type { CheckRequest } from '../explorer/contract/request.js';
import { Acceptance } from '../explorer/findings/acceptance.js';
import { findBug, findTarget } from '../explorer/run/catalog.js';
import { usingExecutor } from '../explorer/run/executors.js';
import { checkInProcess, InProcessExecutor } from '../explorer/run/in-process.js';
import { prepare } from '../explorer/run/prepare.js';
import { TargetCheck } from '../explorer/run/target-check.js';
import { type BugPatch, readBugPatch } from '../instrument/bug-note.js';
import { instrumentTarget } from '../instrument/instrument.js';
import type { Program } from '../instrument/program.js';
import type { BugCase } from '../targets/fixtures/bug-tests.js';
import { BUGS_BY_TARGET, triggersOf } from './bug-triggers.js';
import { median, type Row, table } from './table.js';

const OUTCOMES = ['Fails on the second', 'Fails on another', 'Passes'] as const;

interface Trial {
  readonly target: string;
  readonly first: string;
  readonly second: string;
  readonly outcome: (typeof OUTCOMES)[number];
  /** Whether the former ids alone would have let it pass. */
  readonly formerlyPassed: boolean;
}

/** None if the patches do not apply or compile together. */
async function compileTogether(entry: string, patches: readonly BugPatch[]): Promise<Program | undefined> {
  const folder = mkdtempSync(join(tmpdir(), 'afterimage-pair-'));
  const diffs = patches.map(({ diff, base = dirname(entry) }) =>
    diff.replace(/^(---|\+\+\+) [ab]\//gm, (_, mark) => `${mark} ${base}/`),
  );
  try {
    const patchFile = join(folder, 'pair.patch');
    writeFileSync(patchFile, diffs.join(''));
    return await instrumentTarget({ entry, patchFile });
  } catch (error) {
    if (isInputError(error)) return undefined;
    throw error;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Explores once, and gives the report under any baseline. */
async function explored(request: CheckRequest, program?: Program): Promise<(entries?: BaselineEntry[]) => Report> {
  const prepared = await prepare(request);
  const setup = { ...prepared, program: program ?? prepared.program };
  const run = new TargetCheck(request, {}, setup);
  await usingExecutor(
    () => new InProcessExecutor(setup),
    setup,
    undefined,
    (executor) => run.explore(executor),
  );
  return (entries = []) => {
    const findings = run.ledger.book.findingsUnder(new Acceptance(acceptedBy(entries)));
    return applyBaseline([run.report(findings, false, 0)], entries)[0];
  };
}

/** Both orders of a pair. None if it does not apply together. */
export async function tryPair(target: string, pair: readonly BugCase[]): Promise<Trial[]> {
  const entry = findTarget(target, '.');
  const patches = pair.map(({ id }) => readBugPatch(findBug(entry, id)));
  const [one, other] = patches.map(({ note }) => note.options);
  const agree = Object.entries(one).every(([name, value]) => (other[name] ?? value) === value);
  const program = agree ? await compileTogether(entry, patches) : undefined;
  if (!program) return [];
  const options = { ...one, ...other };
  const request = { target, workloads: triggersOf(pair), options, accepted: [], updatesBaseline: true };
  const alone: Report[] = [];
  for (const { id } of pair) alone.push((await explored({ ...request, bug: id }))());
  const together = await explored({ ...request, bug: pair[0].id }, program);
  return [0, 1].map((at) => {
    const [first, second] = [alone[at], alone[1 - at]];
    const failOn = pair[1 - at].check.startsWith('redundant') ? 'performance' : 'warning';
    const counts = ({ severity }: Finding): boolean => failOn === 'performance' || severity !== 'performance';
    const { findings } = together(updatedBaseline([], [first], failOn));
    const news = findings.filter((finding) => counts(finding) && !finding.accepted);
    const isSeconds = news.some(({ id }) => second.findings.some((own) => own.id === id));
    const formerIds = new Set(first.findings.flatMap((finding) => finding.formerIds ?? []));
    return {
      target,
      first: pair[at].id,
      second: pair[1 - at].id,
      outcome: OUTCOMES[isSeconds ? 0 : news.length > 0 ? 1 : 2],
      formerlyPassed: findings.filter(counts).every((finding) => finding.formerIds?.some((id) => formerIds.has(id))),
    };
  });
}

/** Each bug with the next in its target's table, the last with the first. */
export async function bugPairs(): Promise<string> {
  const rows: Row[] = [];
  const all: Trial[] = [];
  const rowOf = (name: string, tried: number, trials: readonly Trial[]): Row => [
    name,
    tried,
    trials.length,
    ...OUTCOMES.map((outcome) => trials.filter((trial) => trial.outcome === outcome).length),
    trials.filter(({ formerlyPassed }) => formerlyPassed).length,
  ];
  for (const [target, bugs] of Object.entries(BUGS_BY_TARGET)) {
    const trials: Trial[] = [];
    for (const [at, bug] of bugs.entries())
      trials.push(...(await tryPair(target, [bug, bugs[(at + 1) % bugs.length]])));
    rows.push(rowOf(target, 2 * bugs.length, trials));
    all.push(...trials);
    console.error(rows.at(-1)?.join(' '));
    for (const trial of trials) if (trial.outcome !== OUTCOMES[0]) console.error(JSON.stringify(trial));
  }
  rows.push(rowOf('All', 2 * Object.values(BUGS_BY_TARGET).flat().length, all));
  const listed = all
    .filter(({ outcome }) => outcome !== OUTCOMES[0])
    .map(({ target, first, second, outcome }) => [target, `\`${first}\``, `\`${second}\``, outcome]);
  return [
    table(['Target', 'Pairs', 'Apply together', ...OUTCOMES, 'Pass by former ids'], rows),
    table(['Target', 'First', 'Second', 'Outcome'], listed),
  ].join('\n\n');
}

/** AFTERIMAGE_EARLIER names the built module that exports `checkInProcess` in the release to compare with. */
export async function findingCounts(): Promise<string> {
  const file = process.env.AFTERIMAGE_EARLIER;
  if (!file)
    throw new Error('set AFTERIMAGE_EARLIER to the built module of an earlier release that exports checkInProcess');
  const earlier: { checkInProcess: typeof checkInProcess } = await import(pathToFileURL(resolve(file)).href);
  const problems = ({ findings }: Report): Finding[] => findings.filter(({ severity }) => severity !== 'performance');
  const counts: { before: number; now: number; isAccepted: boolean }[] = [];
  for (const [target, bugs] of Object.entries(BUGS_BY_TARGET)) {
    for (const bug of bugs) {
      const request = { target, bug: bug.id, workloads: triggersOf([bug]), shrink: false, fixes: false };
      const [old, report] = [await earlier.checkInProcess(request), await checkInProcess(request)];
      const entries = updatedBaseline([], [old], 'performance').map((entry) => ({ ...entry, former: true }));
      const isAccepted = applyBaseline([report], entries)[0].findings.every(({ accepted }) => accepted);
      const [before, now] = [old, report].map(
        (one) => (bug.check.startsWith('redundant') ? one.findings : problems(one)).length,
      );
      counts.push({ before, now, isAccepted });
      console.error(`${target} ${bug.id}: ${before} then, ${now} now${isAccepted ? '' : ', not all accepted'}`);
    }
  }
  const rowOf = (name: string, values: number[]): Row => [
    name,
    median(values),
    Math.max(...values),
    values.reduce((a, b) => a + b),
  ];
  const bugsWith = (holds: (count: (typeof counts)[number]) => boolean): number => counts.filter(holds).length;
  return [
    table(
      ['Findings of a bug', 'Median', 'Most', 'In all'],
      [
        rowOf(
          'Former ids',
          counts.map(({ before }) => before),
        ),
        rowOf(
          'Present ids',
          counts.map(({ now }) => now),
        ),
      ],
    ),
    `Of ${counts.length} bugs, ${bugsWith(({ before, now }) => now > before)} give more findings and ${bugsWith(({ before, now }) => now < before)} give fewer. For ${bugsWith(({ isAccepted }) => isAccepted)}, the earlier release's baseline accepts every finding.`,
  ].join('\n\n');
}
