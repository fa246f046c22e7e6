// Families about the bytes of one file.
import type { FallocateMode } from '../../contract.js';
import { OPEN_FLAGS, PAGE_BYTES as PAGE } from '../../operation.js';
import { CREATE_FLAGS, type Script } from '../script.js';
import { type Family, FILE, OTHER, sequencesOf } from './family.js';

const { O_APPEND, O_TRUNC, O_WRONLY } = OPEN_FLAGS;

function fileOf(script: Script, size: number): Script {
  script.open(FILE);
  return size > 0 ? script.pwrite(FILE, 0, size) : script;
}

/** Beside the edges of words, cache lines and pages, where copies change method. */
const APPEND_LENGTHS = [1, 8, 11, 64, 1024, PAGE, 2 * PAGE + 1];
const OVERWRITES = [
  [0, 8],
  [3, 2],
  [5, 8],
  [61, 7],
  [0, 1024],
  [1, 1024],
  [PAGE - 3, 6],
  [0, PAGE],
  [PAGE, PAGE],
  [0, 3 * PAGE],
  [100, 2 * PAGE],
];

export const writes: Family = {
  name: 'writes',
  generate(workload) {
    for (const size of [0, 1, PAGE - 3, PAGE]) {
      for (const length of APPEND_LENGTHS)
        fileOf(workload(`append-${length}-to-${size}`), size).pwrite(FILE, size, length);
    }
    for (const size of [1024, PAGE, 3 * PAGE]) {
      for (const [offset, length] of OVERWRITES) {
        fileOf(workload(`${length}-at-${offset}-in-${size}`), size).pwrite(FILE, offset, length);
      }
    }
    for (const gap of [1, 100, PAGE, 3 * PAGE]) {
      fileOf(workload(`gap-${gap}`), 10)
        .pwrite(FILE, 10 + gap, 10)
        .pwrite(FILE, 5, gap + 10);
    }
    fileOf(workload('many-pages'), 16 * PAGE).pwrite(FILE, 7 * PAGE + 1, 12 * PAGE);
    // Its pointers alone take many entries of a log.
    fileOf(workload('long-append'), 2 * PAGE).pwrite(FILE, 2 * PAGE, 64 * PAGE);
    fileOf(workload('nothing'), 10).pwrite(FILE, 100, 0);
  },
};

export const openFlags: Family = {
  name: 'open-flags',
  generate(workload) {
    for (const length of [10, PAGE, 5000]) {
      const script = workload(`append-${length}-twice`);
      script.repeat(2, () =>
        script
          .open(FILE, CREATE_FLAGS | O_APPEND)
          .pwrite(FILE, 0, length)
          .close(FILE),
      );
    }
    const second = `${FILE}-again`;
    const withAppender = (label: string): Script =>
      fileOf(workload(label), 10).open(FILE, O_WRONLY | O_APPEND, 0, second);
    withAppender('append-beside-a-writer').pwrite(second, 0, 5).pwrite(FILE, 100, 5).pwrite(second, 0, 5);
    withAppender('append-after-truncate').truncate(FILE, 3).pwrite(second, 50, 5);
    for (const size of [0, 10, 2 * PAGE]) {
      workload(`truncate-${size}`)
        .create(FILE, size)
        .open(FILE, CREATE_FLAGS | O_TRUNC)
        .pwrite(FILE, 0, 4)
        .close(FILE);
    }
  },
};

/** A step gets the file's size, and returns what it leaves. */
type SizedStep = (script: Script, size: number) => number;

const write =
  (offset: number | undefined, length: number): SizedStep =>
  (script, size) => {
    script.pwrite(FILE, offset ?? size, length);
    return Math.max(size, (offset ?? size) + length);
  };

const resize =
  (size: number): SizedStep =>
  (script) => {
    script.truncate(FILE, size);
    return size;
  };

const allocate =
  (mode: FallocateMode, length: number): SizedStep =>
  (script, size) => {
    script.falloc(FILE, mode, 0, length);
    return mode === 'keep-size' ? size : Math.max(size, length);
  };

const SIZED_STEPS: Readonly<Record<string, SizedStep>> = {
  append: write(undefined, 15),
  overwrite: write(0, 10),
  'next-page': write(PAGE, 1),
  'cut-0': resize(0),
  'cut-10': resize(10),
  grow: resize(PAGE + 500),
  reserve: allocate('keep-size', PAGE),
  allocate: allocate('allocate', 2 * PAGE),
};

export const sequences: Family = {
  name: 'sequences',
  generate(workload) {
    for (const start of [0, 10]) {
      for (const [label, steps] of [2, 3].flatMap((length) => sequencesOf(SIZED_STEPS, length))) {
        const script = fileOf(workload(`${start}+${label}`), start);
        steps.reduce((size, step) => step(script, size), start);
      }
    }
  },
};

export const truncates: Family = {
  name: 'truncates',
  generate(workload) {
    for (const size of [10, PAGE, 3 * PAGE]) {
      for (const cut of [0, 4, 256, PAGE, PAGE + 1, 2 * PAGE, 5 * PAGE]) {
        fileOf(workload(`${size}-to-${cut}`), size)
          .truncate(FILE, cut)
          .truncate(FILE, 4 * PAGE);
      }
    }
  },
};

export const fallocates: Family = {
  name: 'fallocates',
  generate(workload) {
    const modes: FallocateMode[] = ['allocate', 'keep-size', 'zero-range', 'zero-range-keep-size', 'punch-hole'];
    const ranges = { inside: [100, 200], pages: [0, 2 * PAGE], hole: [100, 2 * PAGE], beyond: [3 * PAGE, PAGE + 1] };
    for (const mode of modes) {
      for (const [label, [offset, length]] of Object.entries(ranges)) {
        fileOf(workload(`${mode}-${label}`), PAGE)
          .pwrite(FILE, 2 * PAGE, 100)
          .falloc(FILE, mode, offset, length)
          .pwrite(FILE, offset + 50, 20);
      }
    }
  },
};

/** The first offsets that need two and three levels of 512 pointers. */
const LEVELS = { '2M': 512 * PAGE, '1G': 512 * 512 * PAGE };

export const sparse: Family = {
  name: 'sparse',
  needs: ['seekData'],
  generate(workload) {
    for (const [label, far] of Object.entries(LEVELS)) {
      for (const size of [0, 10]) {
        fileOf(workload(`${label}-from-${size}`), size)
          .pwrite(FILE, far, 10)
          .close(FILE)
          .unlink(FILE);
      }
      fileOf(workload(`${label}-across`), 0)
        .pwrite(FILE, far - 5, 10)
        .pwrite(FILE, far - 8, 16);
      fileOf(workload(`${label}-fill`), 0)
        .pwrite(FILE, far, 10)
        .pwrite(FILE, far / 2, 10)
        .pwrite(FILE, 0, 10);
      fileOf(workload(`${label}-by-truncate`), 10)
        .truncate(FILE, 2 * far)
        .pwrite(FILE, far, 10);
      fileOf(workload(`${label}-by-fallocate`), 10).falloc(FILE, 'allocate', far - PAGE, 2 * PAGE);
      for (const cut of [0, 5, PAGE + 5, far]) {
        fileOf(workload(`${label}-cut-to-${cut}`), PAGE + 10)
          .pwrite(FILE, far, 10)
          .truncate(FILE, cut);
      }
    }
    // Sizes that no longer fit in 32 bits.
    fileOf(workload('4G'), 0)
      .pwrite(FILE, 2 ** 32, 10)
      .truncate(FILE, 2 ** 32 + 5);
  },
};

/** Pages of these patterns are all alike. */
const [SAME, ALSO_SAME] = ['direct', 'mapped'] as const;

/** Seeds whose pages differ, but have SHA-1 hashes that start with the same 16 bits, so a table chains them. */
export const COLLIDING_SEEDS: readonly number[] = [3120, 3994, 8973, 9140];

/** A file of colliding pages, in which each in turn leaves and comes back, or becomes the most shared. */
function collisions(workload: (label: string) => Script): void {
  const put = (script: Script, page: number, seed?: number): Script =>
    script.pwrite(FILE, page * PAGE, PAGE, seed).background();
  const start = (label: string): Script =>
    COLLIDING_SEEDS.reduce((script, seed, page) => put(script, page, seed), workload(`colliding+${label}`).open(FILE));
  for (const [page, seed] of COLLIDING_SEEDS.entries()) {
    put(put(start(`replace-${page}`), page), page, seed);
    put(start(`share-${page}`), COLLIDING_SEEDS.length, seed)
      .close(FILE)
      .remount()
      .unlink(FILE);
  }
}

export const duplicates: Family = {
  name: 'duplicates',
  generate(workload, { methods }) {
    const settle = (script: Script): Script =>
      methods.has('background') ? script.repeat(3, () => script.background()) : script;
    const starts: Record<string, (script: Script) => Script> = {
      'one-write': (script) =>
        script
          .open(OTHER)
          .open(FILE)
          .pwrite(FILE, 0, 3 * PAGE, SAME),
      'two-writes': (script) =>
        script.open(OTHER).open(FILE).pwrite(FILE, 0, PAGE, SAME).pwrite(FILE, PAGE, PAGE, SAME),
      'two-files': (script) =>
        script
          .open(OTHER)
          .pwrite(OTHER, 0, PAGE, SAME)
          .open(FILE)
          .pwrite(FILE, 0, 2 * PAGE, SAME),
    };
    const ends: Record<string, (script: Script) => Script> = {
      overwrite: (script) => script.pwrite(FILE, 10, 10),
      rewrite: (script) => script.pwrite(FILE, 0, PAGE, SAME),
      replace: (script) => script.pwrite(FILE, 0, 2 * PAGE, ALSO_SAME),
      truncate: (script) => script.truncate(FILE, 100),
      unlink: (script) => script.close(FILE).unlink(FILE).pwrite(OTHER, PAGE, PAGE, SAME),
      'unlink-all': (script) => script.close(FILE).unlink(FILE).close(OTHER).unlink(OTHER).create(FILE, PAGE),
      remount: (script) => script.remount().open(OTHER).pwrite(OTHER, PAGE, PAGE, SAME),
    };
    for (const [first, start] of Object.entries(starts)) {
      for (const [last, end] of Object.entries(ends)) {
        settle(end(settle(start(workload(`${first}+${last}`)))));
        if (methods.has('background')) settle(end(start(workload(`${first}+${last}-while-pending`))));
      }
    }
    if (methods.has('background')) collisions(workload);
  },
};
