import type { Finding, ThreadStep } from '../../explorer/contract/report.js';
import type { Colours } from '../colours.js';
import { printable } from '../printable.js';
import { placeOf } from './wording.js';

const INDENT = '    ';

/** For a finding that takes two threads and at most one crash. */
export function threadHint({ timeline, reproduction, message }: Finding): string | undefined {
  if (!timeline || (reproduction?.crashes.length ?? 0) > 1) return undefined;
  if (message.includes('deadlock')) return 'Take the locks in one order everywhere.';
  return reproduction?.crashes.length
    ? 'Make a change durable before another operation can see it or build on it: hold a lock until then, in readers too.'
    : 'Hold one lock from the read to the write that depends on it.';
}

/** Two threads in time order, the second set further in. */
export function timelineLines(steps: readonly ThreadStep[] | undefined, colours: Colours): string[] {
  if (!steps) return [];
  const lines = steps.map(({ thread, text, place }) => {
    const words = printable(place ? `${text} at ${placeOf(place)}` : text);
    if (thread === undefined) return `  ${colours.red(words)}`;
    return `  ${INDENT.repeat(thread - 1)}${colours.blue(`thread ${thread}:`)} ${words}`;
  });
  return [`${colours.bold('in time order')}:`, ...lines];
}
