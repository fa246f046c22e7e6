import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../annotations/input-error.js';
import type { Domain } from '../contract/domain.js';
import { suggest } from '../contract/suggest.js';
import { withFaultLines } from '../domains/faults.js';
import { domainNamed } from '../domains/registry.js';
import type { Chunk, Description } from './jobs/job.js';
import { readWorkloadFiles, type WorkloadFiles } from './workload-files.js';

const MAX_RANDOM_WORKLOADS = 10_000_000;
/** Fixed, since it bounds the feedback between random workloads: `random:N` is then the start of any longer run. */
const RANDOM_CHUNK = 200;

/** How much a suite and a file explore before they skip any duplicate: see `Chunk.allowance`. */
const SUITE_ALLOWANCE = 4000;
const FILE_ALLOWANCE = 1_000_000;
/** The workloads of a larger file or folder are checked together, as a suite's are. */
const MAX_SEPARATE_WORKLOADS = 64;

export interface Chunking {
  readonly chunks: readonly Chunk[];
  readonly workloads: number;
  readonly notes: readonly string[];
}

/** Workloads among which duplicates are told. */
interface WorkloadGroup {
  readonly count: number;
  readonly chunkSize: number;
  /** That of the chunk which starts at `from`. It must not shrink when the group grows. */
  allowance(from: number, count: number): number;
  readonly isAlone?: boolean;
  readonly notes?: readonly string[];
  slice(from: number, count: number): Chunk['source'];
}

/** Enough chunks to keep workers busy, each large enough to be worth a message. */
function chunkSizeFor(count: number): number {
  return Math.min(512, Math.max(64, Math.ceil(count / 48)));
}

function spreadOver(count: number, slice: WorkloadGroup['slice'], notes?: readonly string[]): WorkloadGroup {
  const allowance = (_: number, part: number): number => Math.ceil((SUITE_ALLOWANCE * part) / count);
  return { count, chunkSize: chunkSizeFor(count), allowance, notes, slice };
}

function fileGroups({ workloads, notes }: WorkloadFiles, name: string): WorkloadGroup[] {
  const slice = (from: number, count: number): Chunk['source'] => ({
    kind: 'files',
    workloads: workloads.slice(from, from + count),
  });
  if (workloads.length > MAX_SEPARATE_WORKLOADS) {
    const note = `the workloads of ${name} are too many to be checked one by one, so duplicates are skipped across them`;
    return [spreadOver(workloads.length, slice, [...notes, note])];
  }
  return workloads.map((_, index) => ({
    count: 1,
    chunkSize: 1,
    allowance: () => FILE_ALLOWANCE,
    isAlone: true,
    notes: index === 0 ? notes : [],
    slice: () => slice(index, 1),
  }));
}

function groupsOf(name: string, domain: Domain, description: Description, cwd: string): WorkloadGroup[] {
  if (name.startsWith('random:')) {
    const count = /^random:\d+$/.test(name) ? Number(name.slice('random:'.length)) : 0;
    if (count < 1 || count > MAX_RANDOM_WORKLOADS) {
      throw new InputError(`workload "${name}" needs a count from 1 to ${MAX_RANDOM_WORKLOADS}, as in random:1000`);
    }
    const allowance = (from: number): number => (from === 0 ? SUITE_ALLOWANCE : 0);
    return [{ count, chunkSize: RANDOM_CHUNK, allowance, slice: (from) => ({ kind: 'random', from }) }];
  }
  const suite = domain.suite(name, {
    methods: new Set(description.methods),
    smallDeviceSize: description.smallDeviceSize,
  });
  if (suite?.parts && suite.count > 0) {
    return suite.parts.flatMap((part) => groupsOf(part, domain, description, cwd)).filter(({ count }) => count > 0);
  }
  if (suite) {
    const notes = suite.count === 0 ? [`${name} has no workload that this target can run`] : [];
    const slice = (from: number): Chunk['source'] => ({ kind: 'suite', suite: name, from });
    return [spreadOver(suite.count, slice, notes)];
  }
  const path = resolve(cwd, name);
  if (!existsSync(path)) {
    if (/^overlap\b/.test(name) && !description.hasThreads)
      throw new InputError(`the workload "${name}" needs threads: 2 in the target`);
    const known = [...domain.suiteNames, 'random:N'];
    throw new InputError(`unknown workload "${name}", which is no file or folder either; ${suggest(name, known)}`);
  }
  return fileGroups(readWorkloadFiles(domain, path, name), name);
}

/** Cuts the named suites, files and folders into chunks. */
export function chunksOf(names: readonly string[], description: Description, cwd: string): Chunking {
  const domain = domainNamed(description.domain, description.outline);
  if (!domain) throw new InputError(`unknown domain "${description.domain}"`);
  const chunks: Chunk[] = [];
  const notes: string[] = [];
  let workloads = 0;
  const groups = [...new Set(names)].flatMap((name) => groupsOf(name, withFaultLines(domain), description, cwd));
  const { faultWorkloads: faulty = [] } = description;
  if (faulty.length > 0)
    groups.push(
      spreadOver(faulty.length, (from, count) => ({ kind: 'files', workloads: faulty.slice(from, from + count) })),
    );
  for (const [position, group] of groups.entries()) {
    notes.push(...(group.notes ?? []));
    for (let from = 0; from < group.count; from += group.chunkSize) {
      const count = Math.min(group.chunkSize, group.count - from);
      chunks.push({
        index: chunks.length,
        firstWorkload: workloads + from,
        count,
        scope: `${position} `,
        allowance: group.allowance(from, count),
        isAlone: group.isAlone,
        source: group.slice(from, count),
      });
    }
    workloads += group.count;
  }
  if (workloads === 0) throw new InputError(`there is nothing to test: ${notes[0] ?? 'no workload was named'}`);
  return { chunks, workloads, notes };
}
