import { createHash } from 'node:crypto';
import { InputError } from '../../../annotations/input-error.js';
import type { LogState } from '../../plans/log-states.js';
import type { Failure } from '../failure.js';
import { type Ending, MAX_OUTPUT_CHARACTERS, type Verdict } from './runner.js';

/** The live states that are asked for at once. Each holds its crash point. */
const LIVE_BATCH = 64;
const LINES_BEFORE_DIFFERENCE = 2;
const SHOWN_LINES = 8;

interface Observation {
  readonly digest: string;
  /** Set if the command failed. */
  readonly failure: Verdict;
}

export interface LiveStates {
  /** How many markers there are. */
  readonly last: number;
  /** With no crash, once so many markers have been logged. */
  stateAfter(count: number): LogState;
}

/** What a command that fails has to say is part of the state, as a file may be missing at first and corrupt later. */
function textOf({ stdout, stderr, failure }: Ending): string {
  return failure ? `${stderr}${stdout}` : stdout;
}

function observationOf(ending: Ending): Observation {
  const { failure } = ending;
  const digest = createHash('sha1').update(`${failure?.message}\n`).update(textOf(ending), 'latin1').digest('base64');
  return { digest, failure };
}

/** The lines around the first in which a text differs from another. */
function excerptOf(ending: Ending, other: Ending): string {
  const [lines, others] = [ending, other].map((one) => textOf(one).replace(/\n$/, '').split('\n'));
  const differing = lines.findIndex((line, index) => line !== others[index]);
  const start = Math.max(0, (differing < 0 ? lines.length : differing) - LINES_BEFORE_DIFFERENCE);
  const shown = lines.slice(start, start + SHOWN_LINES).map((line) => {
    const most = MAX_OUTPUT_CHARACTERS / SHOWN_LINES;
    return Buffer.from(line.length > most ? `${line.slice(0, most)}...` : line, 'latin1').toString();
  });
  const text = [...(start > 0 ? ['...'] : []), ...shown, ...(start + SHOWN_LINES < lines.length ? ['...'] : [])];
  return text.join('\n') || '(no output)';
}

/** Judges an image by what a command prints of it: that must be what it prints at the last marker, or at the next. */
export class Observer {
  private readonly byImage = new Map<number, Observation>();
  private readonly live: Observation[] = [];
  /** For each live state, the first count of markers at which it was that. */
  private readonly firstCounts = new Map<string, number>();

  constructor(
    private readonly states: LiveStates,
    private readonly endingsOf: (states: readonly LogState[]) => Promise<Ending[]>,
  ) {}

  get distinctLiveStates(): number {
    return this.firstCounts.size;
  }

  /** How the command fails on the folder that the program leaves, if it does. */
  get finalFailure(): Verdict {
    return this.live.at(-1)?.failure;
  }

  async learn(): Promise<void> {
    const { last, stateAfter } = this.states;
    for (let start = 0; start <= last; start += LIVE_BATCH) {
      const batch = Array.from({ length: Math.min(LIVE_BATCH, last + 1 - start) }, (_, at) => stateAfter(start + at));
      const unknown = [...new Map(batch.filter((state) => !this.knows(state)).map((one) => [one.hash, one])).values()];
      for (const [index, ending] of (await this.endingsOf(unknown)).entries()) this.note(unknown[index], ending);
      for (const { hash } of batch) this.addLive(this.byImage.get(hash) as Observation);
    }
    const [final] = this.live.slice(-1);
    if (this.live.every(({ failure }) => failure)) {
      throw new InputError(
        'the observer fails on the folder before, during and after the run, with no crash; check its arguments\n' +
          `On the final folder it ${final.failure?.message}${final.failure?.found ? `: ${final.failure.found}` : '.'}`,
      );
    }
    const [again] = await this.endingsOf([stateAfter(last)]);
    if (this.distinctLiveStates === 1 && again.stdout === '') {
      const said = again.stderr === '' ? '' : `\n${Buffer.from(again.stderr, 'latin1').toString().trimEnd()}`;
      throw new InputError(
        `the observer prints nothing before, during or after the run; mend it, or use --checker for a command that only exits${said}`,
      );
    }
    if (observationOf(again).digest === final.digest) return;
    throw new InputError(
      'the observer prints something else each time for the same folder; leave out times, process ids and the like',
    );
  }

  private addLive(observation: Observation): void {
    if (observation.failure?.isRunaway)
      throw new InputError(`the observer ${observation.failure.message} on the folder with no crash (--timeout)`);
    if (!this.firstCounts.has(observation.digest)) this.firstCounts.set(observation.digest, this.live.length);
    this.live.push(observation);
  }

  knows({ hash }: LogState): boolean {
    return this.byImage.has(hash);
  }

  note({ hash }: LogState, ending: Ending): void {
    this.byImage.set(hash, observationOf(ending));
  }

  /** For an image that it knows. */
  verdictOf({ hash, markerCount }: LogState): Verdict {
    const { digest, failure } = this.byImage.get(hash) as Observation;
    if (digest === this.live[markerCount].digest || digest === this.live[markerCount + 1]?.digest) return undefined;
    if ((this.firstCounts.get(digest) ?? markerCount) < markerCount)
      return { check: 'durability', aspect: 'undone', message: 'shows an older state' };
    if (failure) return { ...failure, check: 'recovery' };
    return { check: 'stat', aspect: 'mixed', message: 'shows neither the old state nor the new' };
  }

  /** Outputs are too many to keep, so those that a finding quotes are made again. */
  async detailed(state: LogState, failure: Failure): Promise<Failure> {
    if (failure.check === 'recovery') return failure;
    const { last, stateAfter } = this.states;
    const counts = [state.markerCount, Math.min(state.markerCount + 1, last)];
    const [found, before, after] = await this.endingsOf([state, ...counts.map(stateAfter)]);
    const allowed = failure.check === 'durability' ? [before] : [before, after];
    const expected = [...new Set(allowed.map((one) => excerptOf(one, found)))];
    const separator = expected.some((text) => text.includes('\n')) ? '\n(or)\n' : ' (or) ';
    return { ...failure, expected: expected.join(separator), found: excerptOf(found, before) };
  }
}
