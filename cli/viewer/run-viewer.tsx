import { render } from 'ink';
import type { Inspection } from '../../explorer/tools/inspect/inspection.js';
import type { LiveTarget } from '../../explorer/tools/inspect/live-target.js';
import { EXIT_ERROR, EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { App } from './app.js';
import { Terminal } from './terminal.js';
import { Viewer } from './viewer.js';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

type Listening = readonly [emitter: NodeJS.EventEmitter, event: string, listener: () => void];

/** Gives the terminal to the viewer until it ends, and gives it back as it was, whatever ends it. */
export async function runViewer(inspection: Inspection, target: LiveTarget): Promise<ExitCode> {
  const { stdin, stdout } = process;
  const terminal = new Terminal(stdout);
  let exitCode: ExitCode = EXIT_PASS;
  const abandon = (): void => {
    exitCode = EXIT_ERROR;
    ink.unmount();
  };
  const suspend = (): void => {
    terminal.leave();
    stdin.setRawMode(false);
    // The whole group, as the terminal would stop it, or a wrapper such as npx would keep the shell waiting.
    process.kill(0, 'SIGTSTP');
    stdin.setRawMode(true);
    terminal.enter();
    viewer.redraw();
  };
  const viewer = new Viewer(inspection, target, {
    quit: () => ink.unmount(),
    suspend: process.platform === 'win32' ? () => {} : suspend,
  });
  const repaint = (): void => {
    terminal.forget();
    viewer.redraw();
  };
  const listeners: Listening[] = [
    ...ENDING_SIGNALS.map((signal): Listening => [process, signal, abandon]),
    [stdin, 'end', abandon],
    [stdin, 'error', abandon],
    [stdout, 'resize', repaint],
    // Before the error is printed, or it would vanish with the alternate screen.
    [process, 'uncaughtExceptionMonitor', () => terminal.leave()],
    [process, 'exit', () => terminal.leave()],
  ];
  for (const [emitter, event, listener] of listeners) emitter.on(event, listener);
  terminal.enter();
  const ink = render(<App viewer={viewer} display={terminal} />, { exitOnCtrlC: false, patchConsole: false });
  try {
    await ink.waitUntilExit();
    return exitCode;
  } finally {
    terminal.leave();
    for (const [emitter, event, listener] of listeners) emitter.off(event, listener);
    await target.close();
  }
}
