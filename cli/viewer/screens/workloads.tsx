import type { ReactElement } from 'react';
import { passes } from '../../../explorer/tools/inspect/event-log.js';
import type { Recording, SavedOperation } from '../../../tracer/file/contents.js';
import { counted } from '../../printable.js';
import { Cursor } from '../cursor.js';
import type { Size } from '../draw/canvas.js';
import { Pane, type PaneContent, Split } from '../draw/pane.js';
import { type Line, padded, type Span, wrapped } from '../draw/text.js';
import { isOfFinding, recordingName } from '../event-text.js';
import type { Binding } from '../keys.js';
import { Focus, type Screen, type Searchable, type Shell, textSearch, WIDE } from '../screen.js';

function failingPlans({ exploration }: SavedOperation): number {
  return exploration?.plans.filter(({ verdict }) => !passes(verdict)).length ?? 0;
}

function markOf(operations: readonly SavedOperation[], breaksRule: boolean): Span {
  if (breaksRule || operations.some((operation) => failingPlans(operation) > 0)) return ['✗ ', 'alert'];
  return operations.some(({ exploration }) => exploration) ? ['✓ ', 'green'] : ['  '];
}

function plansText(operation: SavedOperation): string {
  if (!operation.exploration) return 'not explored';
  const { length } = operation.exploration.plans;
  const failing = failingPlans(operation);
  return failing > 0 ? `${failing} of ${length} fail` : counted(length, 'plan');
}

/** The workloads that the trace holds, and the operations of the selected one. */
export class WorkloadsScreen implements Screen {
  readonly tab = 'Workloads';
  private readonly workloads = new Cursor(0, () => this.operations.reset(this.selected?.operations.length ?? 0));
  private readonly operations = new Cursor(0);
  private readonly focus = new Focus({ workloads: this.workloads, operations: this.operations });

  constructor(private readonly shell: Shell) {
    this.workloads.reset(this.recordings.length);
    this.operations.reset(this.selected?.operations.length ?? 0);
  }

  private get recordings(): readonly Recording[] {
    return this.shell.inspection.recordings;
  }

  private get selected(): Recording | undefined {
    return this.recordings[this.workloads.position];
  }

  get searchable(): Searchable {
    if (this.focus.is('operations'))
      return textSearch(this.operations, (row) => this.selected?.operations[row].text ?? '');
    return textSearch(
      this.workloads,
      (row) => `${recordingName(this.recordings[row])}\n${this.recordings[row].workload}`,
    );
  }

  showEvents(): void {
    const { shell, selected } = this;
    if (!selected) shell.say(shell.inspection.trace.notes[0] ?? 'the trace holds no workload');
    else {
      const log = shell.inspection.logOf(selected);
      shell.showEvents(log, log.spanOf(this.operations.position).start);
    }
  }

  bindings(): Binding[] {
    const { focus } = this;
    const choose = (): void => {
      if (focus.is('workloads') && this.selected) focus.current = 'operations';
      else this.showEvents();
    };
    const hint = focus.is('workloads') ? 'operations' : 'events';
    return [
      { keys: ['Enter'], help: "a workload's operations; an operation's events", hint, run: choose },
      ...focus.bindings(),
    ];
  }

  status(): Line {
    return [[this.shell.inspection.trace.notes.join('; '), 'dim']];
  }

  private drawWorkloads({ width, height }: Size): PaneContent {
    const { workloads, recordings, shell } = this;
    const { report } = shell.inspection.trace;
    // Recoveries that are traced in the viewer join the list.
    workloads.count = recordings.length;
    const lines = workloads.lines(height, this.focus.is('workloads'), (row) => {
      const recording = recordings[row];
      const origin = recording.recoveryOf ? ' (recovery)' : isOfFinding(recording, report) ? ' (finding)' : '';
      const nameWidth = Math.min(width - 3, 36);
      const operations = shell.inspection.operationsOf(recording);
      const outline = operations.slice(1, 20).map(({ text }) => text.split(' ')[0]);
      return [
        markOf(operations, recording.violations.length > 0),
        [padded(recording.workloadName + origin, nameWidth, 'end')],
        [padded(` ${outline.join(' ')}`, width - 3 - nameWidth), 'dim'],
      ];
    });
    return { title: 'Workloads', lines, footer: workloads.footer };
  }

  private drawOperations({ width, height }: Size): PaneContent {
    const { selected, shell } = this;
    if (!selected) return { title: 'Operations', lines: wrapped([[shell.inspection.trace.notes.join('; ')]], width) };
    const log = shell.inspection.logOf(selected);
    const lines = this.operations.lines(height, this.focus.is('operations'), (row) => {
      const operation = log.operations[row];
      const { start, end } = log.spanOf(row);
      const events = width >= 70 ? `${counted(end - start, 'event').padStart(16)}  ` : ' ';
      const outcome = operation.outcome === 'ok' ? '' : ` → ${operation.outcome}`;
      return [
        markOf(
          [operation],
          selected.violations.some(({ event }) => start <= event && event < end),
        ),
        [padded(`${row} ${operation.text}${outcome}`, width - 17 - events.length)],
        [events + plansText(operation).padStart(14), 'dim'],
      ];
    });
    return { title: recordingName(selected), lines, footer: this.operations.footer };
  }

  render({ width }: Size): ReactElement {
    const { focus } = this;
    const listWidth = focus.isZoomed ? undefined : Math.floor(width * (width >= WIDE ? 0.45 : 0.4));
    const workloads = (
      <Pane width={listWidth} focused={focus.is('workloads')} draw={(size) => this.drawWorkloads(size)} />
    );
    const operations = <Pane focused={focus.is('operations')} draw={(size) => this.drawOperations(size)} />;
    if (focus.isZoomed) return focus.is('workloads') ? workloads : operations;
    return (
      <Split>
        {workloads}
        {operations}
      </Split>
    );
  }
}
