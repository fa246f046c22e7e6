import { type Line, padded, wrapped } from '../draw/text.js';
import type { Binding } from '../keys.js';
import type { Screen, Tab } from '../screen.js';
import { TextScreen } from './text-screen.js';

const KEY_COLUMNS = 23;

type Entry = readonly [sign: string, meaning: string];

const LEGENDS: Readonly<Record<Tab, readonly Entry[]>> = {
  Findings: [],
  Workloads: [
    ['✗', 'a crash plan fails, or a rule is broken'],
    ['✓', 'every plan that was tested passes'],
  ],
  Events: [
    ['1━━━───┤', 'a store in flight: its phase (● for none), ━ not flushed, ─ flushed, ┤ durable'],
    ['›  »', 'durable further down; never durable'],
    [
      '┊',
      'an ordering point. A column of the bars is a row of the list, so bars that share one are in flight together',
    ],
    ['P  U  B', 'protected by a mechanism; unprotected; in a mechanism that broke a rule'],
    ['thr', 'the thread, where two operations overlap'],
    ['!', 'a rule is broken here, or a crash plan fails'],
    ['lost torn kept', "what the finding's crash does with a store"],
    ['first early', 'the store that must persist first, and the one that may overtake it'],
    ['/text /0x40 /#12', 'a type, tag, function, file:line or operation; an address or value; an event'],
  ],
  Crash: [
    ['[x] [ ] [~]', 'the store persists; is lost; is torn'],
    ['[=]', 'it writes what is already there, so it makes no difference'],
    ['✓ before, after', 'recovery gives the state before the operation, or the one after'],
    ['✓ allowed', 'it gives a state within the guarantee'],
    ['✗ check', 'the state fails this check'],
    ['* ', 'in the states, a part that differs among them'],
  ],
};

export function helpScreen(tab: Tab, bindings: readonly Binding[]): Screen {
  const keys = bindings.map(({ keys, help }): Entry => [keys.join(' '), help]);
  const section = (entries: readonly Entry[], width: number): Line[] =>
    entries.flatMap(([sign, meaning]) =>
      wrapped([[padded(` ${sign}`, KEY_COLUMNS), 'accent'], [meaning]], width, KEY_COLUMNS),
    );
  const legend = LEGENDS[tab];
  return new TextScreen(`Help: ${tab}`, (width) => [
    ...section(keys, width),
    ...(legend.length > 0 ? [[], [[' Signs', 'bold']] as Line, ...section(legend, width)] : []),
  ]);
}
