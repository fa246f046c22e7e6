// What one mount costs when the target's npm packages must be evaluated anew for it.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LoadedTarget } from '../explorer/execution/loaded-target.js';
import { prepare } from '../explorer/run/prepare.js';
import { goal, median, table } from './table.js';

const MOUNTS = 200;

export async function packageMount(): Promise<string> {
  const cwd = fs.mkdtempSync(join(tmpdir(), 'afterimage-bench-'));
  try {
    fs.cpSync('examples/zenfs', cwd, { recursive: true, filter: (file) => !file.endsWith('node_modules') });
    execFileSync('npm', ['ci', '--no-audit', '--no-fund'], { cwd, stdio: 'ignore' });
    const machine = new LoadedTarget(await prepare({ target: './target.ts', cwd })).machineFor({});
    const timeMount = (): number => {
      machine.record(0);
      const started = performance.now();
      machine.mount(1);
      const elapsed = performance.now() - started;
      machine.rewind(machine.timelineOf(0));
      return elapsed;
    };
    const ms = median(Array.from({ length: MOUNTS }, timeMount));
    return table(
      ['Measure', 'Figure', 'Goal'],
      [[`A mount of ZenFS, the median of ${MOUNTS}`, `${ms.toFixed(1)} ms`, goal('4 ms', ms <= 4)]],
    );
  } finally {
    fs.rmSync(cwd, { recursive: true });
  }
}
