import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Report } from '../explorer/contract/report.js';
import { logOfRecording } from '../explorer/execution/recordings.js';
import { openLog } from '../explorer/plans/log-states.js';
import { checkRecording, recordFor } from '../explorer/run/logs/command-check.js';
import { encodeRecording, readRecording } from '../tracer/files/command/recording-file.js';
import { emptyTree } from '../tracer/files/command/steps.js';
import { LiveFolder } from '../tracer/files/strace/live-folder.js';
import { Process } from '../tracer/files/strace/process.js';
import { straceArguments } from '../tracer/files/strace/run-strace.js';
import { TraceReader } from '../tracer/files/strace/trace-reader.js';
import { rawOf } from '../tracer/raw-paths.js';
import { type Timed, timeCommand } from './command.js';
import { goal, median, type Row, seconds, table, times, whole } from './table.js';

const MIB = 2 ** 20;
const BARE_STARTS = 300;
const CALLS = 100_000;
const CALLS_PER_SAVE = 7;

/** Replaces a file safely, so many times, and prints a line for each. */
const SAVER = `const fs = require('node:fs');
const [count, folder] = process.argv.slice(1);
const directory = fs.openSync(folder, 'r');
for (let n = 1; n <= count; n++) {
  const file = fs.openSync(folder + '/state.tmp', 'w');
  fs.writeSync(file, String(n).padStart(100));
  fs.fsyncSync(file);
  fs.closeSync(file);
  fs.renameSync(folder + '/state.tmp', folder + '/state');
  fs.fsyncSync(directory);
  fs.writeSync(1, n + '\\n');
}`;

const saver = (count: number): string[] => [process.execPath, '-e', SAVER, `${count}`];

function folderWith(work: string, name: string, files = 0, bytes = 0): string {
  const dir = join(work, name);
  fs.mkdirSync(dir);
  fs.writeFileSync(join(dir, 'state'), '0');
  const contents = randomBytes(bytes);
  for (let file = 0; file < files; file++) {
    fs.mkdirSync(join(dir, `part-${file % 50}`), { recursive: true });
    fs.writeFileSync(join(dir, `part-${file % 50}`, `${file}`), contents);
  }
  return dir;
}

function requirePass({ findings, summary }: Report): void {
  const flaw = findings[0]?.message ?? summary.incomplete[0];
  if (flaw) throw new Error(`the benchmark's program did not pass: ${flaw}`);
}

async function bareStartMs(dir: string): Promise<number> {
  const startedMs = performance.now();
  for (let start = 0; start < BARE_STARTS; start++) {
    const child = spawn('cat', [join(dir, 'state')]);
    child.stdout.resume();
    await once(child, 'close');
  }
  return (performance.now() - startedMs) / BARE_STARTS;
}

/** From the first verdict to the last, so without the one copy of the folder that a checker starts with. */
async function stateRow(label: string, dir: string): Promise<Row> {
  const request = { checker: 'cat {}/state', jobs: 1, timeout: 600 };
  const recording = await recordFor(request, { dir, program: saver(200) });
  const ratios: { stateMs: number; bareMs: number; setupMs: number }[] = [];
  for (let run = 0; run < 3; run++) {
    const moments: number[] = [];
    const startedMs = performance.now();
    const before = await bareStartMs(dir);
    const { report } = await checkRecording(recording, request, { onProgress: () => moments.push(performance.now()) });
    requirePass(report);
    const stateMs = ((moments.at(-1) as number) - moments[0]) / (moments.length - 1);
    const setupMs = moments[0] - startedMs - before * BARE_STARTS;
    ratios.push({ stateMs, bareMs: (before + (await bareStartMs(dir))) / 2, setupMs });
  }
  const { stateMs, bareMs, setupMs } = ratios.sort((a, b) => a.stateMs / a.bareMs - b.stateMs / b.bareMs)[1];
  const measured = `${times(stateMs / bareMs)}: ${stateMs.toFixed(2)} ms against ${bareMs.toFixed(2)} ms, after ${seconds(setupMs)} of setup`;
  return [`A state against a bare start of \`cat\`, ${label}`, measured, goal('1.5×', stateMs <= 1.5 * bareMs)];
}

async function timed(work: () => unknown): Promise<number> {
  const durations: number[] = [];
  for (let run = 0; run < 3; run++) {
    const startedMs = performance.now();
    await work();
    durations.push(performance.now() - startedMs);
  }
  return median(durations);
}

async function readingRows(work: string): Promise<Row[]> {
  const [root, trace, saved] = [folderWith(work, 'traced'), join(work, 'trace'), join(work, 'saved')];
  const program = saver(Math.ceil(CALLS / CALLS_PER_SAVE));
  await once(spawn('strace', [...straceArguments(trace), ...program, root], { stdio: 'ignore' }), 'close');
  let calls = 0;
  let folder!: LiveFolder;
  const parseMs = await timed(async () => {
    const setting = { first: emptyTree(), root: rawOf(root), original: '/none', startedNs: 0n, isScratch: () => false };
    folder = new LiveFolder(setting);
    const reader = new TraceReader(folder, Process.first('/', 0o022));
    for await (const chunk of fs.createReadStream(trace, 'latin1')) reader.push(chunk);
    calls = reader.calls;
  });
  const recording = {
    dir: root,
    program,
    scratch: [],
    first: folder.setting.first,
    steps: folder.steps,
    calls,
    notes: [],
  };
  fs.writeFileSync(saved, Buffer.concat(Array.from(encodeRecording(recording), (part) => Buffer.from(part))));
  const openMs = await timed(async () => openLog(await logOfRecording(readRecording(saved, work), 'posix', 0)));
  const size = `${whole(fs.statSync(trace).size / MIB)} MiB`;
  return [
    [`Reading strace's output for ${whole(calls)} calls (${size})`, seconds(parseMs), goal('2 s', parseMs <= 2000)],
    ['Reading them from a saved recording, up to the first plan', seconds(openMs), goal('2 s', openMs <= 2000)],
  ];
}

function growthRows(work: string): Row[] {
  const dir = folderWith(work, 'growing');
  const [few, many] = [100, 1000].map((count): Timed<Report> => {
    const flags = ['--dir', dir, '--observe', 'cat {}/state', '--jobs', '1', '--timeout', '600'];
    const run = timeCommand<Report>(['check-command', ...flags, '--', ...saver(count)]);
    requirePass(run.output);
    return run;
  });
  const [time, memory] = [many.wallMs / few.wallMs, many.peakMiB / few.peakMiB];
  return [
    [
      '1,000 commits against 100, time',
      `${times(time)}: ${seconds(many.wallMs)} against ${seconds(few.wallMs)}`,
      goal('12×', time <= 12),
    ],
    [
      'The same, peak memory',
      `${times(memory)}: ${whole(many.peakMiB)} MiB against ${whole(few.peakMiB)} MiB`,
      goal('12×', memory <= 12),
    ],
  ];
}

export async function checkCommand(): Promise<string> {
  const work = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'afterimage-bench-')));
  try {
    const rows = [
      await stateRow('in a folder of one file', folderWith(work, 'small')),
      await stateRow('in 1 GiB of 4,096 files', folderWith(work, 'large', 4096, MIB / 4)),
      ...(await readingRows(work)),
      ...growthRows(work),
    ];
    return `${table(['What', 'Measured', 'Goal'], rows)}\n\nThe machine's load average was ${loadavg()[0].toFixed(1)}.`;
  } finally {
    fs.rmSync(work, { recursive: true });
  }
}
