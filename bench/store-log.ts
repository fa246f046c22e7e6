import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Report } from '../explorer/contract/report.js';
import { readLog } from '../explorer/execution/media.js';
import { openLog } from '../explorer/plans/log-states.js';
import { type Timed, timeCommand } from './command.js';
import { goal, type Row, seconds, table, times, whole } from './table.js';

const BASE = 0x5200000;
const KIB = 2 ** 10;
const MIB = 2 ** 20;
const RECORDS_PER_APPEND = 8;
const SLOTS = 63;

/** Appends to a ring of slots, a line each: three words, then the head at 0. Each append has four new crash images. */
function writeRingLog(file: string, appends: number, poolBytes: number): void {
  const hex = (value: number): string => `0x${value.toString(16)}`;
  const store = (offset: number, value: number, line: number): string =>
    `|STORE;${hex(BASE + offset)};${hex(value)};0x8;0x1094B5: append (ring.c:${line});0x10968D: main (ring.c:60)`;
  const persist = (offset: number): string => `|FLUSH;${hex(BASE + offset)};0x40|FENCE`;
  const parts = [`==1== START|REGISTER_FILE;pool;${hex(BASE)};${hex(poolBytes)};0x0`];
  for (let count = 1; count <= appends; count++) {
    const slot = 64 * (1 + (count % SLOTS));
    for (let word = 0; word < 3; word++) parts.push(store(slot + 8 * word, count, 20 + word));
    parts.push(persist(slot), store(0, count, 25), persist(0));
  }
  fs.writeFileSync(file, `${parts.join('')}|STOP\n`);
}

const RING_CHECKER = `export default function check(image) {
  const head = image.readUInt32LE(0);
  return [0, 8, 16].every((word) => image.readUInt32LE(64 * (1 + (head % ${SLOTS})) + word) === head);
}
`;

async function inScratchFolder<Result>(work: (folder: string) => Result | Promise<Result>): Promise<Result> {
  const folder = fs.mkdtempSync(join(tmpdir(), 'afterimage-bench-'));
  try {
    return await work(folder);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

function timeCheckLog(args: readonly string[]): Timed<Report> {
  const timed = timeCommand<Report>(['check-log', ...args]);
  const { findings, summary } = timed.output;
  if (findings.length > 0 || !summary.complete) throw new Error(`afterimage check-log ${args.join(' ')} did not pass`);
  return timed;
}

/** States a second with a JavaScript checker, over the whole command from start to exit. */
export function inProcessRate(poolBytes = 4 * KIB, appends = 25_000, readOnly = false): Promise<number> {
  return inScratchFolder((folder) => {
    const [log, checker] = [join(folder, 'ring.log'), join(folder, 'check.mjs')];
    writeRingLog(log, appends, poolBytes);
    fs.writeFileSync(checker, `${RING_CHECKER}export const readOnly = ${readOnly};\n`);
    const { output, wallMs } = timeCheckLog([log, '--checker', checker]);
    return (1000 * output.summary.crashStates) / wallMs;
  });
}

export interface CommandCost {
  /** For each state, one at a time. */
  readonly checkMs: number;
  /** To start the same command from Node and wait for it, and nothing else. */
  readonly bareMs: number;
}

/** `writes` picks a checker that changes its image, and `dense` an initial pool without any zeros. */
export function commandCost({
  poolBytes = 256 * MIB,
  appends = 500,
  writes = false,
  dense = false,
}): Promise<CommandCost> {
  return inScratchFolder(async (folder) => {
    const [log, image, spare] = ['ring.log', 'pool', 'spare'].map((name) => join(folder, name));
    writeRingLog(log, appends, poolBytes);
    if (dense) {
      const megabyte = Buffer.alloc(MIB, 0xa5);
      for (let written = 0; written < poolBytes; written += MIB) fs.appendFileSync(image, megabyte);
    }
    const program = writes ? 'touch' : 'true';
    const { summary } = timeCheckLog([
      log,
      '--checker',
      program,
      '--jobs',
      '1',
      ...(dense ? ['--image', image] : []),
    ]).output;
    const startedMs = performance.now();
    for (let run = 0; run < summary.crashStates; run++) await once(spawn(program, [spare]), 'close');
    const bareMs = (performance.now() - startedMs) / summary.crashStates;
    return { checkMs: summary.durationMs / summary.crashStates, bareMs };
  });
}

export interface LongLogCost {
  readonly logMiB: number;
  /** To read the log and work out when each store persists. */
  readonly readMs: number;
  /** The whole command, with a JavaScript checker. */
  readonly check: Timed<Report>;
}

export function longLogCost(records = 1_000_000): Promise<LongLogCost> {
  return inScratchFolder(async (folder) => {
    const [log, checker] = [join(folder, 'ring.log'), join(folder, 'check.mjs')];
    writeRingLog(log, records / RECORDS_PER_APPEND, 4 * KIB);
    fs.writeFileSync(checker, RING_CHECKER);
    const startedMs = performance.now();
    openLog(await readLog({ log }));
    const readMs = performance.now() - startedMs;
    return { logMiB: fs.statSync(log).size / MIB, readMs, check: timeCheckLog([log, '--checker', checker]) };
  });
}

/** The whole command on a `memset` that is logged a byte at a time, and then published by a flag. */
export function memsetCost(bytes: number, build: string): Promise<Timed<Report>> {
  const hex = (value: number): string => `0x${value.toString(16)}`;
  const caller = (line: number): string => `0x10968D: main (fill.c:${line})`;
  const start = 4 * KIB;
  const stores = Array.from(
    { length: bytes },
    (_, index) =>
      `|STORE;${hex(BASE + start + index)};0x7;0x1;0x4852A10: memset (vg_replace_strmem.c:1374);${caller(10)}`,
  );
  const text =
    `==1== START|REGISTER_FILE;pool;${hex(BASE)};${hex(start + bytes)};0x0${stores.join('')}` +
    `|FLUSH;${hex(BASE + start)};${hex(bytes)}|FENCE` +
    `|STORE;${hex(BASE)};0x1;0x8;${caller(12)}|FLUSH;${hex(BASE)};0x40|FENCE|STOP\n`;
  return inScratchFolder((folder) => {
    const [log, checker] = [join(folder, 'fill.log'), join(folder, 'check.mjs')];
    fs.writeFileSync(log, text);
    fs.writeFileSync(checker, `export default (image) => image[0] === 0 || !image.subarray(${start}).includes(0);\n`);
    return timeCommand<Report>(['check-log', log, '--checker', checker], false, build);
  });
}

async function commandRow(what: string, options: Parameters<typeof commandCost>[0]): Promise<Row> {
  const { checkMs, bareMs } = await commandCost(options);
  const figure = `${checkMs.toFixed(1)} ms a state, ${times(checkMs / bareMs)} the ${bareMs.toFixed(1)} ms of a bare start`;
  return [`A command that ${what}`, figure, goal('at most 2×', checkMs <= 2 * bareMs)];
}

/** The speed of `check-log`, as a table. */
export async function storeLogs(): Promise<string> {
  // First, while this process is small: the larger it is, the longer a bare start takes.
  const commands = [
    await commandRow('only reads, 256 MiB pool of zeros', {}),
    await commandRow('only reads, 256 MiB `--image` full of data', { dense: true }),
    await commandRow('changes its image, 256 MiB pool of zeros', { writes: true }),
    await commandRow('changes its image, 16 MiB `--image` full of data', {
      writes: true,
      dense: true,
      poolBytes: 16 * MIB,
      appends: 100,
    }),
  ];
  const small = await inProcessRate();
  const rate = (states: number): string => `${whole(states)} states/s`;
  const { logMiB, readMs, check } = await longLogCost();
  return table(
    ['Case', 'Measured', 'Goal'],
    [
      ['A module, 4 KiB pool', rate(small), goal('13,000', small >= 13_000)],
      ['A module, 4 MiB pool', rate(await inProcessRate(4 * MIB, 2500)), ''],
      ['A `readOnly` module, 4 MiB pool', rate(await inProcessRate(4 * MIB, 25_000, true)), ''],
      ...commands,
      [`Reading 1,000,000 records (${whole(logMiB)} MiB)`, seconds(readMs), goal('under 10 s', readMs < 10_000)],
      [
        `Testing their ${whole(check.output.summary.crashStates)} states with a module`,
        `${seconds(check.wallMs)}, ${whole(check.peakMiB)} MiB`,
        '',
      ],
    ],
  );
}
