import type { ReactElement } from 'react';
import type { Finding, Severity } from '../../../explorer/contract/report.js';
import { verboseFindingText } from '../../reporters/text-finding-verbose.js';
import { summaryText } from '../../reporters/text-summary.js';
import { verdictLine } from '../../reporters/wording.js';
import { Cursor, Scroll } from '../cursor.js';
import type { Size } from '../draw/canvas.js';
import { Pane, type PaneContent, Split } from '../draw/pane.js';
import { type Line, padded, type Style, wrapped } from '../draw/text.js';
import { shortPlace } from '../event-text.js';
import type { Binding } from '../keys.js';
import { Focus, type Screen, type Searchable, type Shell, textSearch, WIDE } from '../screen.js';
import { reportLines } from './report-lines.js';
import { TextScreen } from './text-screen.js';

const SEVERITY_LOOKS: Readonly<Record<Severity, readonly [string, Style]>> = {
  bug: ['bug ', 'alert'],
  warning: ['warn', 'yellow'],
  performance: ['perf', 'cyan'],
};

function rowOf({ severity, operation, message, locations, accepted }: Finding, width: number): Line {
  return [
    SEVERITY_LOOKS[severity],
    [` ${padded(operation, 9)} `, 'bold'],
    [padded(`${accepted ? '(accepted) ' : ''}${message}`, width - 35)],
    [` ${padded(shortPlace(locations[0]), 18, 'end')}`, 'dim'],
  ];
}

/** The run's findings, and all that the report says of the selected one. */
export class FindingsScreen implements Screen {
  readonly tab = 'Findings';
  readonly searchable: Searchable;
  private readonly findings: readonly Finding[];
  private readonly details = new Scroll();
  private readonly list: Cursor;
  private readonly focus: Focus<'list' | 'details'>;

  constructor(private readonly shell: Shell) {
    this.findings = shell.inspection.trace.report.findings;
    this.list = new Cursor(this.findings.length, () => this.details.moveTo(0));
    this.focus = new Focus({ list: this.list, details: this.details });
    this.searchable = textSearch(this.list, (row) => {
      const { id, severity, check, operation, message, locations } = this.findings[row];
      const places = locations.map(({ file, line, label = '' }) => `${file}:${line} ${label}`);
      return [id, severity, check, operation, message, ...places].join(' ');
    });
  }

  bindings(): Binding[] {
    const finding = this.findings[this.list.position];
    const { shell } = this;
    const show = (tab: 'Events' | 'Crash') => () =>
      finding ? shell.showFinding(finding, tab) : shell.say('there are no findings');
    const showRun = (): void => shell.open(new TextScreen('Run', (width) => this.runLines(width)));
    return [
      { keys: ['Enter'], help: "go to the finding's crash point in the trace", hint: 'trace', run: show('Events') },
      { keys: ['c'], help: 'go to its crash state', hint: 'crash', run: show('Crash') },
      { keys: ['i'], help: 'what the run tested, and what the trace leaves out', hint: 'run', run: showRun },
      ...this.focus.bindings(),
    ];
  }

  status(): Line {
    const { report, notes, recordings } = this.shell.inspection.trace;
    if (recordings.length === 0 && notes[0]) return [[notes[0], 'yellow']];
    return [[verdictLine(report, 'warning').replace(/^.* (?=(failed|passed|was interrupted)\b)/s, '')]];
  }

  private runLines(width: number): Line[] {
    const { report, notes } = this.shell.inspection.trace;
    return [
      ...reportLines((context) => summaryText(report, context), width),
      ...notes.flatMap((note) => wrapped([['trace: ', 'bold'], [note]], width, 2)),
    ];
  }

  private drawList({ width, height }: Size): PaneContent {
    const lines = this.list.lines(height, this.focus.is('list'), (row) => rowOf(this.findings[row], width));
    return { title: 'Findings', lines: lines.length > 0 ? lines : [[[' None.', 'green']]], footer: this.list.footer };
  }

  private drawDetails({ width, height }: Size): PaneContent {
    const finding = this.findings[this.list.position];
    const lines = finding
      ? reportLines((context) => verboseFindingText(finding, context), width)
      : this.runLines(width);
    return { title: finding?.id ?? 'Run', lines: this.details.lines(height, lines), footer: this.details.footer };
  }

  render({ width, height }: Size): ReactElement {
    const { focus } = this;
    const listHeight = 2 + Math.max(1, Math.min(this.findings.length, height >> 2));
    const drawList = (size: Size): PaneContent => this.drawList(size);
    const details = <Pane focused={focus.is('details')} draw={(size) => this.drawDetails(size)} />;
    if (focus.isZoomed) return focus.is('list') ? <Pane focused draw={drawList} /> : details;
    const isWide = width >= WIDE && this.findings.length > 0;
    const drawRun = (size: Size): PaneContent => ({ title: 'Run', lines: this.runLines(size.width) });
    return (
      <Split flexDirection="column">
        <Pane height={listHeight} focused={focus.is('list')} draw={drawList} />
        <Split>
          {details}
          {isWide && <Pane width={Math.floor(width * 0.4)} draw={drawRun} />}
        </Split>
      </Split>
    );
  }
}
