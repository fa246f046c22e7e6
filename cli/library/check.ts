import type { CheckOptions, CheckResult } from './check-types.js';

/**
 * Checks a target, as `afterimage check` does, but reads no config file and prints nothing. Findings are in the
 * result. It rejects only if the check cannot be done, with an error named `InputError` where the input is at fault.
 */
export async function check(options: CheckOptions | string | URL): Promise<CheckResult> {
  // Targets import this module with the rest of 'afterimage', and should not pay for the detector.
  const { runLibraryCheck } = await import('./run-library-check.js');
  return runLibraryCheck(typeof options === 'string' || options instanceof URL ? { target: options } : options);
}
