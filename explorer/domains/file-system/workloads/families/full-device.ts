import { MAX_NAME_BYTES, OPEN_FLAGS, PAGE_BYTES } from '../../operation.js';
import { CREATE_FLAGS, type Script } from '../script.js';
import { ALL_CHANGES, smallTree } from './changes.js';
import { type Family, FILE, nameOfLength, OTHER, type Steps } from './family.js';

/** Filling more than this would take longer than all other workloads together. */
export const MAX_FILLED_BYTES: number = 64 * 2 ** 20;
const LARGEST_PIECE_PAGES = 256;
const PIECES_OF_EACH_SIZE = 6;
const FILLER = '/filler';

/** Appends ever smaller pieces, each until it must have failed, so that few calls leave no page free. */
function fill(script: Script, deviceBytes: number): Script {
  const devicePages = Math.ceil(deviceBytes / PAGE_BYTES);
  let pages = Math.min(Math.ceil(devicePages / 8), LARGEST_PIECE_PAGES);
  script.open(FILLER, CREATE_FLAGS | OPEN_FLAGS.O_APPEND);
  for (let count = Math.ceil(devicePages / pages); ; count = PIECES_OF_EACH_SIZE) {
    script.repeat(count, () => script.pwrite(FILLER, 0, pages * PAGE_BYTES));
    if (pages === 1) return script;
    pages = Math.ceil(pages / (PIECES_OF_EACH_SIZE - 2));
  }
}

const WHEN_FULL: Steps = {
  ...ALL_CHANGES,
  remount: (script) => script.remount(),
  'long-names': (script) =>
    script.repeat(18, (number) => script.link(OTHER, `/${nameOfLength(MAX_NAME_BYTES, number)}`)),
  'many-files': (script) => script.repeat(34, (number) => script.create(`/A/${number}`)),
  snapshot: (script) => script.snapshot().pwrite(FILE, 0, 10).unlink(OTHER).remount().deleteSnapshot(0),
  reuse: (script) =>
    script
      .close(FILLER)
      .unlink(FILLER)
      .pwrite(FILE, 0, 4 * PAGE_BYTES),
};

export const fullDevice: Family = {
  name: 'full-device',
  smallDevice: true,
  generate(workload, { smallDeviceSize }) {
    // Files have no size to fill.
    if (smallDeviceSize === 0 || smallDeviceSize > MAX_FILLED_BYTES) return;
    for (const [label, step] of Object.entries(WHEN_FULL)) {
      const script = workload(label);
      script.trying(() => step(fill(smallTree(script), smallDeviceSize)));
    }
    const script = workload('larger-than-the-device').open(FILE).pwrite(FILE, 0, 10);
    script.trying(() => script.falloc(FILE, 'allocate', 0, smallDeviceSize)).pwrite(FILE, 10, PAGE_BYTES);
  },
};
