import { type ChildProcess, spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { InputError, isInputError } from '../../../annotations/input-error.js';
import type { ImageOnDisk, Log } from '../../../tracer/log.js';
import { reasonOf } from '../../../tracer/reading.js';
import type { LogState } from '../../plans/log-states.js';
import { type CommandChecker, cannotStart } from './checker-choice.js';
import { checkerFailure, MAX_OUTPUT_CHARACTERS, type Runner, timeoutFailure, type Verdict, watch } from './runner.js';

/** How long to wait for output from processes that have left the checker's group. */
const LINGER_SECONDS = 0.5;
const SHELL_SIGNAL_BASE = 128;

interface Ending {
  readonly code: number | null;
  readonly signal: string | null;
  readonly output: string;
}

function collect(stream: Readable): () => string {
  let text = '';
  stream.setEncoding('utf8').on('data', (more: string) => {
    if (text.length <= 2 * MAX_OUTPUT_CHARACTERS) text += more;
  });
  return () => text;
}

function writingImage<Result>(write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    if (isInputError(error) || (error as NodeJS.ErrnoException).code === undefined) throw error;
    throw new InputError(`cannot write a crash image in ${os.tmpdir()}: ${reasonOf(error)}; TMPDIR names the folder`);
  }
}

/** Starts the checker's program for each image. */
export class CommandRunner implements Runner {
  readonly batchSize = 1;
  private readonly folder = writingImage(() => fs.mkdtempSync(join(os.tmpdir(), 'afterimage-')));
  private readonly image: ImageOnDisk;
  /** A copy, as `process.env` is slow to read. */
  private readonly environment = { ...process.env };
  private markerCount = -1;
  private child: ChildProcess | undefined;

  constructor(
    private readonly checker: CommandChecker,
    private readonly log: Log,
    private readonly timeoutSeconds: number,
    private readonly cwd: string,
  ) {
    this.image = log.imageIn(this.folder);
  }

  async run([state]: readonly LogState[]): Promise<Verdict[]> {
    writingImage(() => this.image.show(state));
    if (state.markerCount !== this.markerCount) {
      this.markerCount = state.markerCount;
      Object.assign(this.environment, this.log.environmentAfter(state.markerCount));
    }
    const ending = await this.start().catch((error) => {
      throw cannotStart(this.checker, reasonOf(error));
    });
    return [ending ? this.verdictOf(ending) : timeoutFailure(this.timeoutSeconds)];
  }

  /** Undefined if it ran out of time. */
  private start(): Promise<Ending | undefined> {
    return new Promise((resolve, reject) => {
      // In a process group of its own, so that its children can be ended with it and Ctrl-C is no verdict.
      const child = spawn(this.checker.program, [...this.checker.args, this.image.path], {
        cwd: this.cwd,
        env: this.environment,
        stdio: ['ignore', 'pipe', 'pipe'],
        detached: true,
      });
      child.once('error', reject);
      if (child.pid === undefined) return;
      this.child = child;
      const streams = [child.stderr, child.stdout];
      const outputs = streams.map(collect);
      let timedOut = false;
      let timer = watch(this.timeoutSeconds, () => {
        timedOut = true;
        this.kill();
      });
      child.once('exit', () => {
        this.kill();
        clearInterval(timer);
        timer = watch(LINGER_SECONDS, () => {
          for (const stream of streams) stream.destroy();
        });
      });
      child.once('close', (code, signal) => {
        clearInterval(timer);
        resolve(timedOut ? undefined : { code, signal, output: outputs.map((output) => output()).join('') });
      });
    });
  }

  private verdictOf({ code, signal, output }: Ending): Verdict {
    if (code === 0) return undefined;
    // The folder's name is random, and the same run must give the same report.
    const said = output.replaceAll(this.image.path, 'IMAGE').replaceAll(this.folder, 'TMPDIR');
    if (code === 126 || code === 127) throw cannotStart(this.checker, said.trim() || `it exits with ${code}`);
    const [reported] =
      Object.entries(os.constants.signals).find(([, number]) => SHELL_SIGNAL_BASE + number === code) ?? [];
    const killer = signal ?? (this.checker.usesShell ? reported : undefined);
    return killer
      ? checkerFailure('dies', `is killed by ${killer}`, said)
      : checkerFailure('rejects', `exits with ${code}`, said);
  }

  private kill(): void {
    const pid = this.child?.pid;
    this.child = undefined;
    try {
      if (pid !== undefined) process.kill(-pid, 'SIGKILL');
    } catch {
      // The group has ended by itself.
    }
  }

  close(): void {
    this.kill();
    fs.rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
