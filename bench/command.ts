import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Report } from '../explorer/contract/report.js';

export const FILE_SYSTEMS = ['nova', 'pmfs', 'winefs'] as const;

/** A build is named by its `dist` folder. */
export const THIS_BUILD: string = fileURLToPath(new URL('..', import.meta.url));
const PRINT_USAGE = `data:text/javascript,import{isMainThread}from'node:worker_threads';if(isMainThread)process.on('exit',()=>process.stderr.write('usage '+JSON.stringify(process.resourceUsage())))`;

export interface Timed<Output> {
  readonly output: Output;
  readonly wallMs: number;
  readonly cpuMs: number;
  readonly peakMiB: number;
}

/** Runs the built command as a user would, from start to exit. `cold` gives it an empty cache. */
export function timeCommand<Output>(args: readonly string[], cold = false, build: string = THIS_BUILD): Timed<Output> {
  const cache = cold ? mkdtempSync(join(tmpdir(), 'afterimage-bench-')) : undefined;
  const env = { ...process.env, ...(cache && { AFTERIMAGE_CACHE_DIR: cache }) };
  const started = performance.now();
  const result = spawnSync(
    process.execPath,
    ['--import', PRINT_USAGE, join(build, 'cli', 'main.js'), args[0], '--format', 'json', ...args.slice(1)],
    {
      env,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    },
  );
  const wallMs = performance.now() - started;
  if (cache) rmSync(cache, { recursive: true });
  if (result.status !== 0 && result.status !== 1) throw new Error(`afterimage ${args.join(' ')}: ${result.stderr}`);
  const usage: NodeJS.ResourceUsage = JSON.parse(
    result.stderr.slice(result.stderr.lastIndexOf('usage {') + 'usage '.length),
  );
  const cpuMs = (usage.userCPUTime + usage.systemCPUTime) / 1000;
  return { output: JSON.parse(result.stdout), wallMs, cpuMs, peakMiB: usage.maxRSS / 1024 };
}

/** The run with the median time. A figure counts only for a complete run with no bug and no warning. */
export function timeCheck(
  args: readonly string[],
  { cold = false, runs = 1, build = THIS_BUILD }: { cold?: boolean; runs?: number; build?: string } = {},
): Timed<Report> {
  const results = Array.from({ length: runs }, () => timeCommand<Report>(['check', ...args], cold, build));
  for (const { output } of results) {
    const flaw =
      output.findings.find(({ severity }) => severity !== 'performance')?.message ?? output.summary.incomplete[0];
    if (flaw) throw new Error(`afterimage check ${args.join(' ')} did not pass: ${flaw}`);
  }
  return results.sort((a, b) => a.wallMs - b.wallMs)[runs >> 1];
}

/** Crash states of every kind. */
export function statesIn({ summary }: Report): number {
  const { crashStates, recoveryStates, finalStates } = summary;
  const { sequelStates = 0, spotStates = 0, formatStates = 0, leakStates = 0 } = summary;
  return crashStates + recoveryStates + finalStates + sequelStates + spotStates + formatStates + leakStates;
}

/** Fills the cache of instrumented programs. */
export function warmUp(target: string, build: string = THIS_BUILD): void {
  timeCommand(['check', target, '--workload', 'random:1', '--recovery-depth', '0', '--no-shrink'], false, build);
}
