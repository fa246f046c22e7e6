import { type ChildProcess, spawn } from 'node:child_process';
import os from 'node:os';
import type { Readable } from 'node:stream';
import { InputError } from '../../../annotations/input-error.js';
import type { ImageOnDisk, Log } from '../../../tracer/log.js';
import { rawOf } from '../../../tracer/raw-paths.js';
import { reasonOf } from '../../../tracer/reading.js';
import { ScratchFolder, scratchError } from '../../../tracer/real-files.js';
import { type CommandChecker, cannotStart } from './checker-choice.js';
import type { Observer } from './observer.js';
import {
  checkerFailure,
  type Ending,
  MAX_OUTPUT_CHARACTERS,
  type Runner,
  type RunState,
  timeoutFailure,
  type Verdict,
  watch,
} from './runner.js';

/** How long to wait for output from processes that have left the checker's group. */
const LINGER_SECONDS = 0.5;
const SHELL_SIGNAL_BASE = 128;
const MAX_QUOTED_BYTES = 8 * MAX_OUTPUT_CHARACTERS;
/** All that an observer prints is compared. */
const MAX_OBSERVED_BYTES = 2 ** 28;

interface Exit {
  readonly code: number | null;
  readonly signal: string | null;
  readonly stdout: string;
  readonly stderr: string;
}

function collect(stream: Readable, limit: number): () => string {
  let text = '';
  stream.setEncoding('latin1').on('data', (more: string) => {
    if (text.length <= limit) text += more;
  });
  return () => text;
}

/** Starts the checker's program for each image. */
export class CommandRunner implements Runner {
  readonly batchSize = 1;
  private readonly folder = new ScratchFolder('a crash image');
  private readonly image: ImageOnDisk;
  /** A copy, as `process.env` is slow to read. */
  private readonly environment = { ...process.env };
  private markerCount = -1;
  private isClosed = false;
  private child: ChildProcess | undefined;

  constructor(
    private readonly checker: CommandChecker,
    log: Log,
    private readonly timeoutSeconds: number,
    private readonly cwd: string,
    private readonly observer?: Observer,
  ) {
    this.image = log.imageIn(this.folder.path);
  }

  async run([state]: readonly RunState[]): Promise<Verdict[]> {
    const { observer } = this;
    if (state.onEnding) state.onEnding(await this.endingOn(state));
    else if (!observer) return [(await this.endingOn(state)).failure];
    else if (!observer.knows(state)) observer.note(state, await this.endingOn(state));
    return [state.onEnding ? undefined : observer?.verdictOf(state)];
  }

  private async endingOn(state: RunState): Promise<Ending> {
    // What an observer prints must depend on the image alone.
    const markerCount = this.observer ? 0 : state.markerCount;
    try {
      await this.image.show(state);
      if (this.isClosed) throw new InputError('the run was interrupted');
      if (markerCount !== this.markerCount) Object.assign(this.environment, this.image.environmentAfter(markerCount));
      this.markerCount = markerCount;
    } catch (error) {
      throw scratchError('a crash image', error);
    }
    const exit = await this.start().catch((error) => {
      throw cannotStart(this.checker, reasonOf(error));
    });
    if (!exit) return { stdout: '', stderr: '', failure: timeoutFailure(this.timeoutSeconds) };
    if (exit.stdout.length > MAX_OBSERVED_BYTES)
      throw new InputError(`the observer prints more than ${MAX_OBSERVED_BYTES >> 20} MiB; have it print a checksum`);
    // The folder's name is random, and the same run must give the same report.
    const [stdout, stderr] = [exit.stdout, exit.stderr].map((text) =>
      text.replaceAll(rawOf(this.image.path), this.image.alias).replaceAll(rawOf(this.folder.path), 'TMPDIR'),
    );
    return { stdout, stderr, failure: this.verdictOf({ ...exit, stdout, stderr }) };
  }

  /** Undefined if it ran out of time. */
  private start(): Promise<Exit | undefined> {
    return new Promise((resolve, reject) => {
      const [program, ...args] = this.checker.wordsFor(this.image.path);
      // In a process group of its own, so that its children can be ended with it and Ctrl-C is no verdict.
      const child = spawn(program, args, {
        cwd: this.cwd,
        env: this.environment,
        stdio: ['ignore', 'pipe', 'pipe'],
        detached: true,
      });
      child.once('error', reject);
      if (child.pid === undefined) return;
      this.child = child;
      const streams = [child.stderr, child.stdout];
      const stderr = collect(child.stderr, MAX_QUOTED_BYTES);
      const stdout = collect(child.stdout, this.observer ? MAX_OBSERVED_BYTES : MAX_QUOTED_BYTES);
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
        resolve(timedOut ? undefined : { code, signal, stdout: stdout(), stderr: stderr() });
      });
    });
  }

  private verdictOf({ code, signal, stdout, stderr }: Exit): Verdict {
    if (code === 0) return undefined;
    const said = Buffer.from((stderr + stdout).slice(0, MAX_QUOTED_BYTES), 'latin1').toString();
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
    this.isClosed = true;
    this.image.close?.();
    this.folder.remove();
  }
}
