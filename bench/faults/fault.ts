import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Report } from '../../explorer/contract/report.js';
import type { CheckRequest } from '../../explorer/contract/request.js';
import { checkInProcess } from '../../explorer/run/in-process.js';

/** A file below `targets/`, a text that it holds once, and what takes its place. */
export type Edit = readonly [file: string, find: string, replace: string];

export interface EditedTarget {
  readonly target: string;
  readonly edits: readonly Edit[];
}

/** The shortcuts of a default check. */
export const AIMS = ['duplicates', 'mechanisms', 'two plans', 'sequel', 'leak', 'format'] as const;

export interface Fault extends EditedTarget {
  readonly name: string;
  /** The shortcut that it was written to get past. */
  readonly aim: (typeof AIMS)[number];
  readonly damage: string;
  /** The statements of a workload in which a crash does that damage. */
  readonly shownBy: readonly string[];
}

function apply(folder: string, [file, find, replace]: Edit): void {
  const parts = readFileSync(join(folder, file), 'utf8').split(find);
  if (parts.length !== 2) throw new Error(`${file} holds this ${parts.length - 1} times, and not once: ${find}`);
  writeFileSync(join(folder, file), parts.join(replace));
}

/** Lends the target file of an edited copy of the bundled targets. Run it from the project's root. */
export async function withEdits<Value>(
  { target, edits }: EditedTarget,
  use: (file: string) => Promise<Value>,
): Promise<Value> {
  const folder = mkdtempSync(join(tmpdir(), 'afterimage-fault-'));
  try {
    cpSync('targets', folder, { recursive: true });
    for (const edit of edits) apply(folder, edit);
    return await use(join(folder, target, 'target.ts'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The default check, up to its first bug. */
export function checkEdited(edited: EditedTarget, request: Partial<CheckRequest> = {}): Promise<Report> {
  return withEdits(edited, (target) =>
    checkInProcess({ target, bail: true, failOn: 'bug', shrink: false, fixes: false, ...request }),
  );
}
