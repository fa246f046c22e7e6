import type { ReactElement } from 'react';
import type { FlyingRow } from '../../../explorer/tools/inspect/crash-choice.js';
import type { EventLog, Moment } from '../../../explorer/tools/inspect/event-log.js';
import { WhatIf } from '../../../explorer/tools/inspect/what-if.js';
import type { SavedCrash } from '../../../tracer/file/contents.js';
import { counted, printable } from '../../printable.js';
import { Cursor, Scroll } from '../cursor.js';
import type { Size } from '../draw/canvas.js';
import { Pane, type PaneContent, Split } from '../draw/pane.js';
import { type Line, wrapped } from '../draw/text.js';
import { changeText, shortPlace } from '../event-text.js';
import { type Binding, stepOf } from '../keys.js';
import { Focus, type Screen, type Searchable, type Shell, textSearch, WIDE } from '../screen.js';
import { flyingRow, planRow } from './crash-rows.js';
import { evidenceLines, stateLines, verdictLines } from './state-lines.js';

function note(text: string, width: number): Line[] {
  return wrapped([[` ${text}`, 'dim']], width, 1);
}

/** One moment of a crash: its plans, the stores in flight, and what recovery makes of a choice among them. */
export class CrashScreen implements Screen {
  readonly tab = 'Crash';
  private whatIf: WhatIf;
  private readonly plans = new Cursor(0, () => this.choosePlan());
  private readonly stores = new Cursor(0);
  private readonly states = new Scroll();
  private readonly folder = new Scroll();
  private readonly focus: Focus<'plans' | 'stores' | 'states' | 'folder'>;

  constructor(
    private readonly shell: Shell,
    private readonly log: EventLog,
    moment: Moment,
    crash?: SavedCrash,
  ) {
    const { plans, stores, states, folder } = this;
    this.focus = new Focus({ plans, stores, states, ...(log.narrator && { folder }) });
    this.whatIf = this.whatIfAt(moment, crash);
    if (this.plans.count === 0) this.focus.current = 'stores';
    void shell.target.find().then(() => shell.redraw());
  }

  private whatIfAt(moment: Moment, crash?: SavedCrash): WhatIf {
    const whatIf = new WhatIf(this.shell.inspection, this.shell.target, this.log, moment, crash);
    const { choice } = whatIf;
    this.plans.reset(whatIf.plans.length, whatIf.planIndex);
    this.stores.reset(
      choice.rows.length,
      choice.rows.findIndex(({ store }) => choice.fateOf(store) !== 'kept'),
    );
    this.states.moveTo(0);
    return whatIf;
  }

  private choosePlan(): void {
    this.whatIf.choice.crash = this.whatIf.plans[this.plans.position].crash;
    this.states.moveTo(0);
  }

  private get selected(): FlyingRow | undefined {
    return this.whatIf.choice.rows[this.stores.position];
  }

  /** Why the target cannot be run, once that is known. */
  private get missing(): string | undefined {
    const { found } = this.shell.target;
    return found && 'missing' in found ? found.missing : undefined;
  }

  get searchable(): Searchable {
    const { log, whatIf } = this;
    if (this.focus.is('plans'))
      return textSearch(this.plans, (row) => Object.values(whatIf.plans[row].verdict).join(' '));
    return textSearch(this.stores, (row) => {
      const { event } = whatIf.choice.rows[row].store;
      return `#${event} ${log.labelOf(event)} ${shortPlace(log.framesOf(event)[0])}`;
    });
  }

  /** At the selected store if the focus is there, and otherwise at the crash. */
  showEvents(): void {
    const store = this.focus.is('stores') ? this.selected?.store.event : undefined;
    this.shell.showEvents(this.log, store ?? this.log.eventOf(this.whatIf.moment));
  }

  private step(step: 1 | -1): void {
    const moment = this.log.momentFrom(this.whatIf.moment, step);
    if (moment) this.whatIf = this.whatIfAt(moment);
    else this.shell.say(`there is no ${step > 0 ? 'later' : 'earlier'} ordering point`);
  }

  /** Changes the choice by the selected store. */
  private edit(change: (row: FlyingRow) => string): void {
    const { selected, whatIf, plans } = this;
    this.focus.current = 'stores';
    this.shell.say(selected ? change(selected) : `no ${this.log.storeWord} is in flight here`);
    if (whatIf.planIndex >= 0) plans.reset(plans.count, whatIf.planIndex);
  }

  private editBindings(): Binding[] {
    const { choice } = this.whatIf;
    const toggle = ({ store }: FlyingRow): string => {
      const others = choice.toggle(store);
      if (others === 0) return '';
      return this.log.narrator
        ? `${counted(others, 'other change')} went with it: the model persists them in order`
        : `${counted(others, 'other store')} changed too: a cache line persists in order`;
    };
    const { seed } = this.shell.inspection.trace.report.settings;
    const tear = ({ store }: FlyingRow): string =>
      choice.tear(store, seed) ? '' : `this ${this.log.storeWord} cannot be torn`;
    const setAll = (key: number) => (): string => {
      choice.setAll(key === 0 ? 'kept' : 'lost');
      return '';
    };
    return [
      { keys: ['Space'], help: 'keep or lose the selected store', hint: 'toggle', run: () => this.edit(toggle) },
      { keys: ['t'], help: 'tear it, in another way each time', run: () => this.edit(tear) },
      { keys: ['a', 'A'], help: 'keep all, lose all', run: (key) => this.edit(setAll(key)) },
    ];
  }

  private showRecovery(): void {
    const { whatIf, shell } = this;
    const saved = whatIf.savedRecovery;
    if (saved) shell.showEvents(saved, 0);
    else
      shell.work(
        'tracing the recovery',
        () => whatIf.traceRecovery(),
        (log) => shell.showEvents(log, 0),
      );
  }

  bindings(): Binding[] {
    const { whatIf, shell } = this;
    const run = (): void =>
      shell.work(
        'running recovery',
        () => whatIf.run(),
        () => shell.say('recovery ran on the target'),
      );
    const reopen = (): void => {
      this.whatIf = this.whatIfAt(this.whatIf.moment);
    };
    const explore = (): void => shell.work("testing the operation's plans", () => whatIf.explore(), reopen);
    return [
      {
        keys: ['e'],
        help: "test the operation's plans, if the run did not",
        hint: whatIf.isExplored || this.missing ? undefined : 'explore',
        run: explore,
      },
      ...this.editBindings(),
      { keys: ['Enter'], help: 'run recovery and the checks on this crash', hint: 'run', run },
      {
        keys: [']', '['],
        help: 'the next ordering point, the one before',
        hint: 'point',
        run: (key) => this.step(stepOf(key)),
      },
      {
        keys: ['s'],
        help: 'show the store, or the crash, among the events',
        hint: 'source',
        run: () => this.showEvents(),
      },
      ...this.focus.bindings(),
      {
        keys: ['r'],
        help: 'the events of the recovery from this crash',
        hint: 'recovery',
        run: () => this.showRecovery(),
      },
    ];
  }

  status(): Line {
    const { log, selected } = this;
    const { found } = this.shell.target;
    if (this.focus.is('stores') && selected && this.whatIf.result) {
      const { event } = selected.store;
      return [[`${log.labelOf(event) || 'store'} at ${shortPlace(log.framesOf(event)[0])}: ${changeText(log, event)}`]];
    }
    if (!found) return [['looking for the target…', 'dim']];
    if ('missing' in found) return [[`own crashes are off: ${found.missing}`, 'yellow']];
    return [[`the target is at hand: Space toggles a ${log.storeWord}, Enter runs recovery`, 'dim']];
  }

  private drawPlans({ width, height }: Size): PaneContent {
    const { whatIf, plans } = this;
    const isOwn = whatIf.planIndex < 0;
    const title = isOwn && plans.count > 0 ? 'Plans (none is the choice)' : 'Plans';
    if (!whatIf.isExplored) {
      const advice = this.missing === undefined ? ' e tests them.' : '';
      return {
        title,
        lines: note(`The trace has none for this operation, as for any that a run skips.${advice}`, width),
      };
    }
    const footer = whatIf.plansLeftOut > 0 ? `${plans.footer} (${whatIf.plansLeftOut} left out)` : plans.footer;
    const lines = plans.lines(height, this.focus.is('plans'), (row) =>
      planRow(whatIf.choice, whatIf.plans[row], width - 1),
    );
    const none = note(
      'None here. Protected stores need none, and an image is planned where it first arises. ] goes on.',
      width,
    );
    return { title, lines: lines.length > 0 ? lines : none, footer };
  }

  private drawStores({ width, height }: Size): PaneContent {
    const { log, stores } = this;
    const { choice } = this.whatIf;
    const lines = stores.lines(height, this.focus.is('stores'), (row) => flyingRow(log, choice, row, width - 1));
    const where = log.narrator ? '' : ` on ${counted(choice.lineCount, 'cache line')}`;
    return {
      title: `In flight: ${counted(choice.rows.length, log.storeWord)}${where}`,
      lines: lines.length > 0 ? lines : note(`Every ${log.storeWord} so far is durable.`, width),
      footer: stores.footer,
    };
  }

  private get momentText(): string {
    const { log } = this;
    const { operationIndex, time } = this.whatIf.moment;
    const { text, end } = log.operations[operationIndex];
    if (time === end) return `Crash after ${text}`;
    const event = `${log.nameOf(time)} ${time}`;
    return `Crash before ${[event, shortPlace(log.framesOf(time)[0])].filter(Boolean).join(' at ')}, in ${text}`;
  }

  private drawStates({ width, height }: Size): PaneContent {
    const { result, surroundings } = this.whatIf;
    const advice = this.missing === undefined ? 'Enter runs its recovery.' : `It cannot be run: ${this.missing}.`;
    const lines = result
      ? [...verdictLines(result.verdict, width), ...stateLines(result, width), ...evidenceLines(result.verdict, width)]
      : [
          ...wrapped([[` This crash has not been tested. ${advice}`, 'yellow']], width, 1),
          ...stateLines(surroundings, width),
        ];
    return { title: this.momentText, lines: this.states.lines(height, lines), footer: this.states.footer };
  }

  private drawFolder({ width, height }: Size): PaneContent {
    const lines = (this.whatIf.choice.folder ?? []).flatMap((line) => wrapped([[` ${printable(line)}`]], width, 5));
    return { title: 'The folder that it leaves', lines: this.folder.lines(height, lines), footer: this.folder.footer };
  }

  render({ width, height }: Size): ReactElement {
    const { focus } = this;
    const plansWidth = focus.isZoomed ? undefined : Math.floor(width * (width >= WIDE ? 0.3 : 0.42));
    const panes = {
      plans: <Pane width={plansWidth} focused={focus.is('plans')} draw={(size) => this.drawPlans(size)} />,
      stores: <Pane focused={focus.is('stores')} draw={(size) => this.drawStores(size)} />,
      states: <Pane focused={focus.is('states')} draw={(size) => this.drawStates(size)} />,
      folder: <Pane width={plansWidth} focused={focus.is('folder')} draw={(size) => this.drawFolder(size)} />,
    };
    if (focus.isZoomed) return panes[focus.current];
    return (
      <Split flexDirection="column">
        <Split height={Math.floor(height * 0.42)}>
          {panes.plans}
          {panes.stores}
        </Split>
        {this.log.narrator ? (
          <Split>
            {panes.states}
            {panes.folder}
          </Split>
        ) : (
          panes.states
        )}
      </Split>
    );
  }
}
