export const EXIT_PASS = 0;
/** There is a finding at or above `--fail-on`. */
export const EXIT_FINDINGS = 1;
/** The check could not be done, or was interrupted. */
export const EXIT_ERROR = 2;

export type ExitCode = typeof EXIT_PASS | typeof EXIT_FINDINGS | typeof EXIT_ERROR;
