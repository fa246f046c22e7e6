import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../../annotations/input-error.js';
import { reasonOf } from '../../tracer/reading.js';
import type { Domain } from '../contract/domain.js';
import { decodeText, readBytes, readTextFile } from '../contract/text-file.js';
import type { WorkloadRef } from '../execution/loaded-target.js';

/** Nothing this large in a folder is a workload. */
const MAX_WORKLOAD_BYTES = 16 * 2 ** 20;
const MAX_NAMED_STRAYS = 10;
const inNumericOrder = new Intl.Collator('en', { numeric: true }).compare;

export interface WorkloadFiles {
  readonly workloads: WorkloadRef[];
  readonly notes: string[];
}

/** Parsed here, so that a malformed file is refused before anything runs. */
function refsOf(domain: Domain, text: string, name: string): WorkloadRef[] {
  return domain.parse(text, name).map((workload) => ({ name: workload.name, text: domain.print(workload) }));
}

function readFolder(domain: Domain, path: string, shownAs: string): WorkloadFiles {
  const workloads: WorkloadRef[] = [];
  const strays: string[] = [];
  const visited = new Set<string>();
  const visit = (file: string, name: string): void => {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats?.isDirectory() && (file === path || !basename(file).startsWith('.'))) {
      if (visited.has(realpathSync(file))) return;
      visited.add(realpathSync(file));
      for (const child of readdirSync(file).sort(inNumericOrder)) visit(join(file, child), join(name, child));
      return;
    }
    const bytes = stats?.isFile() && stats.size <= MAX_WORKLOAD_BYTES ? readBytes(file, name) : undefined;
    const isWorkload = bytes && domain.looksLikeWorkload(decodeText(bytes) ?? bytes.toString('latin1'), basename(file));
    if (isWorkload) workloads.push(...refsOf(domain, readTextFile(file, name), name));
    else strays.push(name);
  };
  try {
    visit(path, shownAs);
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`cannot read the folder ${shownAs}: ${reasonOf(error)}`);
  }
  const more = strays.length > MAX_NAMED_STRAYS ? ` and ${strays.length - MAX_NAMED_STRAYS} more` : '';
  const named = strays.slice(0, MAX_NAMED_STRAYS).join(', ') + more;
  if (workloads.length === 0) {
    throw new InputError(`the folder ${shownAs} holds no workload${strays.length > 0 ? `, only ${named}` : ''}`);
  }
  return { workloads, notes: strays.length > 0 ? [`passed over what is not a workload: ${named}`] : [] };
}

/** The workloads of a file, or of every file below a folder. */
export function readWorkloadFiles(domain: Domain, path: string, shownAs: string): WorkloadFiles {
  if (statSync(path).isDirectory()) return readFolder(domain, path, shownAs);
  return { workloads: refsOf(domain, readTextFile(path, shownAs), shownAs), notes: [] };
}
