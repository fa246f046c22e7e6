import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const MAIN: string = fileURLToPath(new URL('../cli/main.js', import.meta.url));

/** What comes before each row that is painted. */
const ROW_START = new RegExp(`${'\x1b'}\\[(\\d+);1H`);

/** So that a key which changes nothing is an error and not a hang. */
const KEY_TIMEOUT_MS = 30_000;

export interface SessionOptions {
  readonly columns: number;
  readonly rows: number;
  readonly main?: string;
  readonly env?: NodeJS.ProcessEnv;
}

/** Makes pipes pass for a terminal, since Node has no pseudo-terminals of its own. */
function terminalPretence({ columns, rows }: SessionOptions): string {
  const code = `import { isMainThread } from 'node:worker_threads';
    if (isMainThread) {
      Object.assign(process.stdin, { isTTY: true, setRawMode: (on) => process.stderr.write(on ? '[raw]' : '[cooked]') });
      Object.assign(process.stdout, { isTTY: true, columns: ${columns}, rows: ${rows} });
    }`;
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

/** The built `afterimage view`, in a process of its own and driven by keys. */
export class ViewerSession {
  readonly child: ChildProcessWithoutNullStreams;
  readonly exitCode: Promise<number | null>;
  stdout = '';
  stderr = '';

  constructor(
    args: readonly string[],
    private readonly options: SessionOptions,
  ) {
    const env = { ...process.env, NO_COLOR: '', TERM: 'xterm', ...options.env };
    const nodeArgs = ['--import', terminalPretence(options), options.main ?? MAIN];
    this.child = spawn(process.execPath, [...nodeArgs, 'view', ...args], { env });
    for (const name of ['stdout', 'stderr'] as const) {
      this.child[name].setEncoding('utf8').on('data', (text: string) => {
        this[name] += text;
      });
    }
    this.exitCode = once(this.child, 'close').then(([code]) => code);
  }

  /** The screen, with its colour codes. */
  get rows(): string[] {
    const rows = Array<string>(this.options.rows).fill('');
    const parts = this.stdout.split(ROW_START);
    for (let index = 1; index < parts.length; index += 2) rows[Number(parts[index]) - 1] = parts[index + 1];
    return rows;
  }

  private async output(signal?: AbortSignal): Promise<void> {
    const ended = await Promise.race([
      once(this.child.stdout, 'data', { signal }).then(() => false),
      this.exitCode.then(() => true),
    ]);
    if (ended) throw new Error(`the viewer ended: ${this.stderr}`);
  }

  async showing(text: string): Promise<void> {
    while (!this.rows.some((row) => row.includes(text))) await this.output();
  }

  /** Gives the milliseconds until the screen changes, which the key must make it do. */
  async press(key: string): Promise<number> {
    const started = performance.now();
    this.child.stdin.write(key);
    await this.output(AbortSignal.timeout(KEY_TIMEOUT_MS));
    return performance.now() - started;
  }

  quit(): Promise<number | null> {
    this.child.stdin.write('q');
    return this.exitCode;
  }
}
