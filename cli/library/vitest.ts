import { expect } from 'vitest';
import { REPORT_VERSION } from '../../explorer/contract/report.js';
import { NO_COLOURS } from '../colours.js';
import { renderText } from '../reporters/text.js';
import { verdictOf } from '../reporters/wording.js';
import type { CheckResult } from './check-types.js';

declare module 'vitest' {
  // Its type parameters differ between vitest 4 and 5. They all have defaults, so a declaration with none fits both.
  interface Matchers {
    /** Passes if the result of `check()` does, and otherwise prints its findings as the command would. */
    toBeCrashConsistent(): void;
  }
}

/** Throws, since a matcher that only failed would pass under `.not`. */
function requireReport(received: unknown): asserts received is CheckResult {
  const { version, findings, summary } = (received ?? {}) as Partial<CheckResult>;
  if (version === REPORT_VERSION && Array.isArray(findings) && summary) return;
  const advice = received instanceof Promise ? 'it got a promise, so add an await' : 'it got something else';
  throw new TypeError(`toBeCrashConsistent() takes a report, as in expect(await check(target)); ${advice}`);
}

expect.extend({
  toBeCrashConsistent(received: unknown) {
    requireReport(received);
    const { failOn = 'warning' } = received;
    const verdict = verdictOf(received, failOn);
    const text = (): string =>
      renderText([received], { failOn, colours: NO_COLOURS, cwd: process.cwd(), replayable: false });
    if (verdict === 'interrupted') throw new Error(`the check was interrupted, so it shows nothing\n\n${text()}`);
    const claim = verdict === 'passed' ? 'not to be' : 'to be';
    return { pass: verdict === 'passed', message: () => `expected the target ${claim} crash consistent\n\n${text()}` };
  },
});
