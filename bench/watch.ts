// The time from saving a fault in a copy of nova to its finding, under `check --watch`.
import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { THIS_BUILD } from './command.js';
import { goal, type Row, seconds, table } from './table.js';

const FAULTS = ['fortis-twin-page-pointer-no-fence', 'nova-rename-deletes-in-place'];
const PATIENCE_MS = 300_000;

export async function watchMode(): Promise<string> {
  const work = fs.mkdtempSync(join(tmpdir(), 'afterimage-bench-'));
  for (const name of ['nova', 'shared']) fs.cpSync(join('targets', name), join(work, name), { recursive: true });
  const cwd = join(work, 'nova');
  const child = spawn(process.execPath, [join(THIS_BUILD, 'cli', 'main.js'), 'check', './target.ts', '--watch'], {
    cwd,
  });
  const until = (text: RegExp): Promise<void> =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`the watch never printed "${text}"`)), PATIENCE_MS);
      const look = (chunk: Buffer): void => {
        if (!text.test(chunk.toString())) return;
        clearTimeout(timer);
        for (const stream of [child.stdout, child.stderr]) stream.off('data', look);
        resolve();
      };
      for (const stream of [child.stdout, child.stderr]) stream.on('data', look);
    });
  try {
    await until(/Waiting for a change/);
    const rows: Row[] = [];
    for (const fault of FAULTS) {
      const apply = (...flags: string[]): Buffer =>
        execFileSync('git', ['apply', ...flags, `bugs/${fault}.patch`], { cwd });
      apply();
      const started = performance.now();
      const timeUntil = (text: RegExp): Promise<number> => until(text).then(() => performance.now() - started);
      const [ms, bugMs] = await Promise.all([timeUntil(/(bug|warning)\[/), timeUntil(/bug\[/)]);
      rows.push([`\`${fault}\``, seconds(ms), seconds(bugMs), goal('3 s', ms <= 3000)]);
      apply('--reverse');
    }
    return table(['The fault saved', 'Until a bug or a warning', 'Until a bug', 'Goal for the first'], rows);
  } finally {
    child.kill('SIGKILL');
    fs.rmSync(work, { recursive: true });
  }
}
