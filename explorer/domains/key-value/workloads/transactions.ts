import { MULTI_LINE_VALUE_BYTES, WORD_VALUE_BYTES } from '../operation.js';
import type { Script } from '../script.js';
import { keysIn } from './key-orders.js';
import { type Family, MAX_FILLING_PUTS, type Member, putAll } from './member.js';

/** The writes of a transaction on a store that holds 10, 20 and 30. */
const SHAPES: Readonly<Record<string, (script: Script) => unknown>> = {
  empty: () => undefined,
  'one-insert': (script) => script.put(15),
  'one-overwrite': (script) => script.put(10),
  'one-delete': (script) => script.delete(10),
  inserts: (script) => script.put(15).put(40).put(5),
  overwrites: (script) => script.put(30).put(10).put(20),
  deletes: (script) => script.delete(20).delete(15).delete(10).delete(30),
  move: (script) => script.delete(10).put(15),
  'same-key-twice': (script) => script.put(10).put(20).put(10),
  'new-key-twice': (script) => script.put(15).put(15, MULTI_LINE_VALUE_BYTES).put(20),
  'put-then-delete': (script) => script.put(15).put(10).put(20).delete(15).delete(10),
  'delete-then-put': (script) => script.delete(10).delete(20).put(10),
  'multi-line': (script) => script.put(10, MULTI_LINE_VALUE_BYTES).put(15, 200).put(20, 0),
  // Many stores decline the last write, and must then undo those before it.
  'large-value': (script) => script.put(10).delete(20).put(15).put(30, 5000),
};

/** Twice, as the second finds what the first has left in a log, and then plain writes that a stale log would undo. */
const shapes = Object.entries(SHAPES).map(
  ([name, write]): Member => ({
    name,
    write(script) {
      putAll(script, [10, 20, 30]);
      for (let turn = 0; turn < 2; turn++)
        script
          .transaction(() => write(script))
          .get(10)
          .get(15)
          .get(20);
      script.put(10).delete(15).remount().scan();
    },
  }),
);

/** A short transaction follows each long one, whose entries it overwrites only in part. */
const manyKeys = [4, 9, 20, 70].map(
  (count): Member => ({
    name: `${count}-keys`,
    write(script) {
      const keys = keysIn('shuffled', count);
      script.transaction(() => putAll(script, keys)).transaction(() => putAll(script, keys.slice(-2)));
      script.transaction(() => putAll(script, keys)).remount();
      script.transaction(() => keys.map((key) => script.delete(key))).transaction(() => putAll(script, [5, 10]));
    },
  }),
);

/** A node that is one short of full splits in the middle of a transaction, and another takes its keys out again. */
const acrossSplits = [4, 8, 15, 16, 32, 64].map(
  (size): Member => ({
    name: `split-${size}`,
    write(script) {
      const keys = keysIn('ascending', size - 1);
      const last = keys[size - 2];
      putAll(script, keys);
      script.transaction(() => putAll(script, [keys[0], 11, last + 1, 12, last]));
      script.transaction(() => [11, last + 1, 12, keys[0]].map((key) => script.delete(key))).scan();
    },
  }),
);

const ROUNDS_TO_WRAP = 120;
const ROUNDS_PER_MOUNT = 12;

/** A small device has a short log, whose end some transaction straddles. A store may free old versions only when it mounts. */
const wrapsLog: Member = {
  name: 'log-wrap',
  smallDevice: true,
  write(script) {
    for (let round = 1; round <= ROUNDS_TO_WRAP; round++) {
      script.transaction(() => putAll(script, round % 2 === 0 ? [10, 15] : [10, 15, 20]));
      if (round % ROUNDS_PER_MOUNT === 0) script.remount();
    }
  },
};

export const transactions: Family = ({ smallDeviceSize }) => [
  ...shapes,
  ...manyKeys,
  ...acrossSplits,
  // Each starts with a short overwrite, so that the one which runs out of room most likely has something to undo.
  ...[WORD_VALUE_BYTES, MULTI_LINE_VALUE_BYTES].map(
    (length): Member => ({
      name: `full-device-${length}`,
      smallDevice: true,
      write(script) {
        const count = Math.min(Math.ceil(smallDeviceSize / (length + WORD_VALUE_BYTES)), MAX_FILLING_PUTS);
        const keys = keysIn('ascending', count);
        for (let start = 0; start < count; start += 3) {
          script.transaction(() => putAll(script.put(5, 1), keys.slice(start, start + 3), length));
        }
        script.get(5).remount();
        script.transaction(() => putAll(script.delete(10), [11, 12, 13], length)).get(10);
        script.transaction(() => script.delete(20).delete(30)).transaction(() => putAll(script, [20, 30], length));
      },
    }),
  ),
  wrapsLog,
];
