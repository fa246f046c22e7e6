import type { RunControl } from '../explorer/contract/request.js';
import { EXIT_ERROR } from './exit-codes.js';
import { ProgressBar } from './progress-bar.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** npm passes on a Ctrl-C that the terminal has already sent to the whole group, so one key press can come twice. */
const ECHO_MS = 1000;

/** Runs `work` with a progress bar, and a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once. */
export async function withRunControl<Result>(
  work: (control: Required<RunControl>, bar: ProgressBar) => Promise<Result>,
): Promise<Result> {
  const bar = new ProgressBar();
  const controller = new AbortController();
  let abortedAtMs = 0;
  const interrupt = (): void => {
    if (!controller.signal.aborted) {
      abortedAtMs = performance.now();
      controller.abort();
    } else if (performance.now() - abortedAtMs > ECHO_MS) {
      bar.clear();
      process.exit(EXIT_ERROR);
    }
  };
  // The listeners stay, so that a signal which comes late does not cut the writing of the reports short.
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    return await work({ signal: controller.signal, onProgress: (progress) => bar.show(progress) }, bar);
  } finally {
    bar.clear();
  }
}
