import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../annotations/input-error.js';
import type { Domain } from '../contract/domain.js';
import { suggest } from '../contract/suggest.js';
import { domainNamed } from '../domains/registry.js';
import type { Chunk, Description } from './jobs/job.js';
import { readWorkloadFiles } from './workload-files.js';

const MAX_RANDOM_WORKLOADS = 10_000_000;
/** Fixed, since it bounds the feedback between random workloads: `random:N` is then the start of any longer run. */
const RANDOM_CHUNK = 200;

export interface Chunking {
  readonly chunks: readonly Chunk[];
  readonly workloads: number;
  readonly notes: readonly string[];
}

interface Source {
  readonly count: number;
  readonly chunkSize: number;
  readonly notes?: readonly string[];
  slice(from: number, count: number): Chunk['source'];
}

/** Enough chunks to keep workers busy, each large enough to be worth a message. */
function chunkSizeFor(count: number): number {
  return Math.min(512, Math.max(8, Math.ceil(count / 48)));
}

function sourceOf(name: string, domain: Domain, description: Description, cwd: string): Source {
  if (name.startsWith('random:')) {
    const count = /^random:\d+$/.test(name) ? Number(name.slice('random:'.length)) : 0;
    if (count < 1 || count > MAX_RANDOM_WORKLOADS) {
      throw new InputError(`workload "${name}" needs a count from 1 to ${MAX_RANDOM_WORKLOADS}, as in random:1000`);
    }
    return { count, chunkSize: RANDOM_CHUNK, slice: (from) => ({ kind: 'random', from }) };
  }
  const suite = domain.suite(name, {
    methods: new Set(description.methods),
    smallDeviceSize: description.smallDeviceSize,
  });
  if (suite) {
    const notes = suite.count === 0 ? [`${name} has no workload that this target can run`] : [];
    const slice = (from: number): Chunk['source'] => ({ kind: 'suite', suite: name, from });
    return { count: suite.count, chunkSize: chunkSizeFor(suite.count), notes, slice };
  }
  const path = resolve(cwd, name);
  if (!existsSync(path)) {
    const known = [...domain.suiteNames, 'random:N'];
    throw new InputError(`unknown workload "${name}", which is no file or folder either; ${suggest(name, known)}`);
  }
  const { workloads, notes } = readWorkloadFiles(domain, path, name);
  const slice = (from: number, count: number): Chunk['source'] => ({
    kind: 'files',
    workloads: workloads.slice(from, from + count),
  });
  return { count: workloads.length, chunkSize: chunkSizeFor(workloads.length), notes, slice };
}

/** Cuts the named suites, files and folders into chunks. */
export function chunksOf(names: readonly string[], description: Description, cwd: string): Chunking {
  const domain = domainNamed(description.domain);
  if (!domain) throw new InputError(`unknown domain "${description.domain}"`);
  const chunks: Chunk[] = [];
  const notes: string[] = [];
  let workloads = 0;
  for (const name of new Set(names)) {
    const source = sourceOf(name, domain, description, cwd);
    notes.push(...(source.notes ?? []));
    for (let from = 0; from < source.count; from += source.chunkSize) {
      const count = Math.min(source.chunkSize, source.count - from);
      chunks.push({ index: chunks.length, firstWorkload: workloads + from, count, source: source.slice(from, count) });
    }
    workloads += source.count;
  }
  if (workloads === 0) throw new InputError(`there is nothing to test: ${notes[0] ?? 'no workload was named'}`);
  return { chunks, workloads, notes };
}
