import type { Finding } from '../../explorer/contract/report.js';
import type { EventLog, Moment } from '../../explorer/tools/inspect/event-log.js';
import type { Inspection } from '../../explorer/tools/inspect/inspection.js';
import type { LiveTarget } from '../../explorer/tools/inspect/live-target.js';
import type { SavedCrash } from '../../tracer/file/contents.js';
import { type Binding, stepOf } from './keys.js';
import { type Screen, type Shell, TABS, type Tab } from './screen.js';
import { CrashScreen } from './screens/crash.js';
import type { Spotlight } from './screens/event-rows.js';
import { EventsScreen } from './screens/events.js';
import { FindingsScreen } from './screens/findings.js';
import { helpScreen } from './screens/help.js';
import { WorkloadsScreen } from './screens/workloads.js';
import { Search } from './search.js';

const MAX_HISTORY = 100;

/** What only the owner of the terminal can do. */
export interface Host {
  quit(): void;
  suspend(): void;
}

/** The state of the viewer: which screens are open, and what keys do. */
export class Viewer implements Shell {
  message = '';
  /** What the target is doing. */
  job: { readonly label: string } | undefined;
  readonly search: Search = new Search();
  /** Called when something has changed that no key caused. */
  redraw: () => void = () => {};
  private history: Screen[];
  private readonly findings: FindingsScreen;
  private readonly workloads: WorkloadsScreen;
  private events: EventsScreen | undefined;
  private spotlight: Spotlight | undefined;

  constructor(
    readonly inspection: Inspection,
    readonly target: LiveTarget,
    private readonly host: Host,
  ) {
    this.findings = new FindingsScreen(this);
    this.workloads = new WorkloadsScreen(this);
    const hasOnlyEvents = inspection.trace.report.findings.length === 0 && inspection.recordings.length > 0;
    this.history = [hasOnlyEvents ? this.workloads : this.findings];
  }

  get screen(): Screen {
    return this.history[this.history.length - 1];
  }

  get tab(): Tab | undefined {
    return this.history.findLast(({ tab }) => tab)?.tab;
  }

  say(message: string): void {
    this.message = message;
  }

  open(screen: Screen): void {
    const earlier = this.history.filter((other) => other !== screen && (other.tab || !screen.tab));
    this.history = [...earlier.slice(-MAX_HISTORY), screen];
    if (screen instanceof EventsScreen) this.events = screen;
  }

  back(): void {
    if (this.history.length === 1) return;
    this.history.pop();
    if (this.screen instanceof EventsScreen) this.events = this.screen;
  }

  showFinding(finding: Finding, tab: 'Events' | 'Crash'): void {
    const place = this.inspection.placeOf(finding);
    if (!place) {
      const { notes, recordings } = this.inspection.trace;
      const reason = finding.reproduction ? 'its workload is not in this trace' : `it is in ${finding.operation}`;
      this.say(recordings.length === 0 && notes[0] ? notes[0] : `this finding has no events to show: ${reason}`);
      return;
    }
    this.spotlight = { ...place, mechanism: finding.invariant?.mechanism };
    this.events = new EventsScreen(this, place.log, place.event, this.spotlight);
    if (tab === 'Events') this.open(this.events);
    else this.events.showCrash();
  }

  showEvents(log: EventLog, event: number): void {
    const known = this.history.findLast((screen) => screen instanceof EventsScreen && screen.log === log);
    const spotlight = this.spotlight?.log === log ? this.spotlight : undefined;
    const screen = (known as EventsScreen | undefined) ?? new EventsScreen(this, log, event, spotlight);
    screen.reveal(event);
    this.open(screen);
  }

  showCrash(log: EventLog, moment: Moment, crash?: SavedCrash): void {
    this.open(new CrashScreen(this, log, moment, crash));
  }

  private showTab(tab: Tab): void {
    const { screen } = this;
    if (tab === screen.tab) return;
    if (tab === 'Findings') this.open(this.findings);
    else if (tab === 'Workloads') this.open(this.workloads);
    else if (screen instanceof CrashScreen) screen.showEvents();
    else {
      if (!this.events) this.workloads.showEvents();
      if (tab === 'Crash') this.events?.showCrash();
      else if (this.events) this.open(this.events);
    }
  }

  work<Result>(label: string, run: () => Promise<Result>, use: (result: Result) => void): void {
    if (this.job) {
      this.say(`still ${this.job.label}: Esc stops that`);
      return;
    }
    const job = { label };
    this.job = job;
    const finish = (conclude: () => void): void => {
      if (this.job !== job) return;
      this.job = undefined;
      conclude();
      this.redraw();
    };
    run().then(
      (result) => finish(() => use(result)),
      (error: Error) => finish(() => this.say(error.message)),
    );
  }

  private escape(): void {
    if (!this.job) {
      this.back();
      return;
    }
    this.say(`stopped ${this.job.label}`);
    this.job = undefined;
    void this.target.stop();
  }

  private searchBindings({ searchable }: Screen): Binding[] {
    if (!searchable) return [];
    const next = (position: number): void => this.say(this.search.next(searchable, stepOf(position)));
    return [
      { keys: ['/'], help: 'search', hint: 'search', run: () => this.search.begin(searchable) },
      { keys: ['n', 'N'], help: 'the next match, the one before', run: next },
    ];
  }

  /** Those of the screen, and then those that work everywhere. */
  bindings(): Binding[] {
    const { screen } = this;
    const help = (): void => (screen.tab ? this.open(helpScreen(screen.tab, this.bindings())) : this.back());
    const canGoBack = this.history.length > 1;
    return [
      ...screen.bindings(),
      ...this.searchBindings(screen),
      { keys: ['1', '2', '3', '4'], help: TABS.join(', '), run: (position) => this.showTab(TABS[position]) },
      {
        keys: ['Esc', 'Backspace'],
        help: 'go back, or stop the target while it runs',
        hint: canGoBack ? 'back' : undefined,
        run: () => this.escape(),
      },
      { keys: ['?'], help: 'this help', run: help },
      { keys: ['^Z'], help: 'suspend', run: () => this.host.suspend() },
      { keys: ['q', '^C'], help: 'quit', run: () => this.host.quit() },
    ];
  }

  press(key: string): void {
    this.message = '';
    if (this.search.isTyping && key !== '^C') this.message = this.search.type(key);
    else {
      const binding = this.bindings().find(({ keys }) => keys.includes(key));
      binding?.run(binding.keys.indexOf(key));
    }
  }
}
