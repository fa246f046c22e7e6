import path from 'node:path';

/** The way on for a program on files that cannot be run in memory. */
export const USE_CHECK_COMMAND = 'to check it as a real process, use `afterimage check-command`';

export function usesAddon(file: string): string {
  return `the target loads a native addon (${path.basename(file)}), whose writes cannot be seen`;
}
