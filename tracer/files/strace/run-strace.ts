import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import tty from 'node:tty';
import { InputError } from '../../../annotations/input-error.js';
import { reasonOf } from '../../reading.js';
import { readAt } from '../../real-files.js';
import { READ_CALLS } from './data-calls.js';
import { TRACED_CALLS, type TraceReader } from './trace-reader.js';

/** Four times this, as strace prints it, must fit in a string. */
const MAX_WRITE_BYTES = 120 * 2 ** 20;
const SHOWN_ERROR_BYTES = 2000;
/** A process may fork while the others are being killed. */
const KILL_ROUNDS = 3;

export interface TracedRun {
  readonly program: readonly string[];
  readonly cwd: string;
  /** A folder for the pipe and the program's output. */
  readonly scratch: string;
  readonly timeoutSeconds: number;
  readonly signal?: AbortSignal;
}

export function requireStrace(platform: string = process.platform): void {
  if (platform !== 'linux') {
    throw new InputError(
      `recording a program needs Linux, and this is ${platform}; run it in a container, or check what ` +
        '--save-recording saved there with --recording',
    );
  }
  const { error } = spawnSync('strace', ['-V']);
  if (error)
    throw new InputError(`strace cannot be run: ${reasonOf(error)}; install it, as with \`apt install strace\``);
}

export function straceArguments(output: string): string[] {
  // A leading ? lets a call be absent, as many are on arm64.
  const optional = (calls: readonly string[]): string => calls.map((call) => `?${call}`).join();
  return [
    ...['-f', '--seccomp-bpf', '-y', '-xx', '-X', 'raw', '-s', `${MAX_WRITE_BYTES}`, '-o', output],
    ...['-e', 'signal=none', '-e', `trace=${optional(TRACED_CALLS)}`, '-e', `raw=${optional(Object.keys(READ_CALLS))}`],
    // Programs then fall back on calls that can be seen.
    ...['-e', 'inject=?io_uring_setup:error=ENOSYS'],
  ];
}

function kill(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended by itself.
  }
}

function isTracedBy(tracer: number, pid: string): boolean {
  try {
    return fs.readFileSync(`/proc/${pid}/status`, 'latin1').includes(`\nTracerPid:\t${tracer}\n`);
  } catch {
    return false;
  }
}

/** Ends strace and all that it traces, of which a daemon has left the process group. */
function killAll({ pid, exitCode, signalCode }: ChildProcess): void {
  if (pid === undefined || exitCode !== null || signalCode !== null) return;
  for (let round = 0; round < KILL_ROUNDS; round++) {
    const traced = fs.readdirSync('/proc').filter((name) => /^\d+$/.test(name) && isTracedBy(pid, name));
    for (const name of traced) kill(Number(name));
    if (traced.length === 0) break;
  }
  kill(-pid);
}

function tailOf(descriptor: number): string {
  const bytes = Buffer.alloc(SHOWN_ERROR_BYTES);
  const count = readAt(descriptor, Math.max(0, fs.fstatSync(descriptor).size - bytes.length), bytes);
  return bytes.toString('utf8', 0, count).trim();
}

function failureOf(
  name: string,
  { exitCode, signalCode }: ChildProcess,
  hasStarted: boolean,
  said: string,
): InputError {
  const quoted = said && `\n${said}`;
  if (hasStarted) {
    const advice = /SyntaxError/.test(said)
      ? '\nEach {} in its arguments became the folder; write {{}} for the two characters.'
      : '';
    const ending = signalCode ? `was killed by ${signalCode}` : `exited with ${exitCode}`;
    return new InputError(
      `the program ${name} ${ending}, with no crash; it must succeed to be checked${quoted}${advice}`,
    );
  }
  if (!/ptrace|seccomp/i.test(said)) return new InputError(`the program ${name} cannot start${quoted}`);
  return new InputError(
    'tracing is forbidden here; a container needs --cap-add SYS_PTRACE, kernel.yama.ptrace_scope must be below 2, ' +
      `and no debugger may be tracing this process${quoted}`,
  );
}

/** Node's own pipes are sockets, which strace cannot open by name. Our writing end keeps it open until strace has. */
function openPipe(path: string): { stream: net.Socket; writingEnd: number } {
  const { error, status, stderr } = spawnSync('mkfifo', [path], { encoding: 'utf8' });
  if (status !== 0)
    throw new InputError(`mkfifo cannot make a pipe for strace: ${error ? reasonOf(error) : stderr.trim()}`);
  const fd = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  return { writingEnd: fs.openSync(path, 'w'), stream: new net.Socket({ fd, writable: false }).setEncoding('latin1') };
}

/** Runs the program to its end, and gives its calls to `reader` as they are made. No process of it is left. */
export async function runUnderStrace(run: TracedRun, reader: TraceReader): Promise<void> {
  const { program, cwd, scratch, timeoutSeconds, signal } = run;
  signal?.throwIfAborted();
  const pipe = join(scratch, 'trace');
  const { stream, writingEnd } = openPipe(pipe);
  const [output, errors] = ['output', 'errors'].map((name) => fs.openSync(join(scratch, name), 'a+'));
  // In a session of its own, where it could not read a terminal.
  const child = spawn('strace', [...straceArguments(pipe), '--', ...program], {
    cwd,
    stdio: [tty.isatty(0) ? 'ignore' : 'inherit', output, errors],
    detached: true,
  });
  let failure: unknown;
  const end = (): void => killAll(child);
  const fail = (error: unknown): void => {
    failure ??= error;
    end();
  };
  const interrupt = (): void => fail(new InputError('it was interrupted while the program ran'));
  const timer = setTimeout(() => {
    const advice = 'raise --timeout, or have it end every process that it starts';
    fail(new InputError(`the program ${program[0]} had not ended after ${timeoutSeconds} s; ${advice}`));
  }, timeoutSeconds * 1000);
  signal?.addEventListener('abort', interrupt);
  process.prependOnceListener('exit', end);
  stream.on('error', fail).on('data', (chunk: string) => {
    try {
      if (!failure) reader.push(chunk);
    } catch (error) {
      fail(error);
    }
  });
  child.once('error', (error) => fail(new InputError(`strace cannot be run: ${reasonOf(error)}`)));
  const isRead = new Promise((resolve) => stream.once('close', resolve));
  await new Promise((resolve) => child.once('close', resolve));
  clearTimeout(timer);
  fs.closeSync(writingEnd);
  await isRead;
  signal?.removeEventListener('abort', interrupt);
  process.off('exit', end);
  const said = tailOf(errors) || tailOf(output);
  for (const descriptor of [output, errors]) fs.closeSync(descriptor);
  if (failure) throw failure;
  if (child.exitCode !== 0 || !reader.hasStarted) throw failureOf(program[0], child, reader.hasStarted, said);
  reader.end();
}
