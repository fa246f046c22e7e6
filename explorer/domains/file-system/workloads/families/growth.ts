// Families that repeat a call until some structure outgrows its page, wraps around or must be collected. Long names
// get there with few files, which keeps every crash state cheap to check.
import { PAGE_BYTES } from '../../operation.js';
import type { Script } from '../script.js';
import { type Family, FILE, nameOfLength, OTHER } from './family.js';

/**
 * With a header of 48 bytes and a terminator, this makes a record of whole cache lines. Records then all lie alike, so
 * that these workloads do not explore again, in a large tree, the alignments that the family of names covers.
 */
const LONG_NAME_BYTES = 207;

const longPath = (number: number, directory = ''): string => `${directory}/${nameOfLength(LONG_NAME_BYTES, number)}`;

const LONG_NAMES_PER_PAGE = Math.floor(PAGE_BYTES / LONG_NAME_BYTES);

export const bigDirectories: Family = {
  name: 'big-directories',
  generate(workload) {
    const adders: Record<string, (script: Script, path: string) => unknown> = {
      link: (script, path) => script.link(FILE, path),
      create: (script, path) => script.create(path),
      mkdir: (script, path) => script.mkdir(path),
      rename: (script, path) => script.create(OTHER).rename(OTHER, path),
    };
    // Where a page fills depends on the size of a record, so the last few names are all added in the way under test.
    const filling = LONG_NAMES_PER_PAGE - 4;
    for (const [label, add] of Object.entries(adders)) {
      const script = workload(`grown-by-${label}`).create(FILE);
      script.repeat(filling, (number) => script.link(FILE, longPath(number)));
      script.repeat(5, (number) => add(script, longPath(filling + number)));
    }
    const count = LONG_NAMES_PER_PAGE + 1;
    const script = workload('filled-and-emptied').create(FILE).mkdir('/A');
    const path = (number: number): string => longPath(number, '/A');
    script.repeat(count, (number) => script.link(FILE, path(number)));
    // One of the last names starts the second page, and its place is a special case to reuse.
    for (let number = count - 3; number < count; number++) script.unlink(path(number)).link(FILE, path(number));
    script.repeat(count, (number) => script.unlink(path(number))).rmdir('/A');
  },
};

/** More than a page of 128-byte inodes holds. */
const MANY_INODES = 36;

export const manyFiles: Family = {
  name: 'many-files',
  generate(workload) {
    const script = workload(`${MANY_INODES}-files`);
    script.repeat(MANY_INODES, (number) => script.create(`/${number}`));
    script
      .unlink('/3')
      .remount()
      .mkdir('/A')
      .unlink(`/${MANY_INODES - 1}`);
  },
};

const ENTRIES_PER_PAGE = PAGE_BYTES / 64;
/** A log that doubles as it grows has three finished pages to collect from when its fourth fills. */
const ENTRIES_FOR_COLLECTION = 4 * ENTRIES_PER_PAGE + 4;
const NAMES_FOR_COLLECTION = 2 * LONG_NAMES_PER_PAGE;

/** Rewrites one page over and over, and makes a lasting write to another page every `period` rounds. */
function churnFile(script: Script, rounds: number, period: number): Script {
  return script.open(FILE).repeat(rounds, (round) => {
    const isLasting = round % period === period - 1;
    script.pwrite(FILE, isLasting ? Math.ceil(round / period) * PAGE_BYTES : 0, 8);
  });
}

/** Changes the mode over and over, and makes a lasting write to a new page every `period` rounds. */
function churnMode(script: Script, period: number): Script {
  return script.open(FILE).repeat(ENTRIES_FOR_COLLECTION + ENTRIES_PER_PAGE, (round) => {
    if (round % period === 0) script.pwrite(FILE, (round / period) * PAGE_BYTES, 8);
    script.chmod(FILE, 0o700 + (round % 2));
  });
}

/** Makes and removes a long name over and over, and keeps it every `period` rounds. */
function churnDirectory(script: Script, period: number): Script {
  return script.repeat(NAMES_FOR_COLLECTION, (round) => {
    script.create(longPath(round));
    if (round % period !== period - 1) script.unlink(longPath(round));
  });
}

export const logs: Family = {
  name: 'logs',
  generate(workload) {
    // Pages with nothing live can be unlinked. Pages with a little must be compacted, which moves the live entries.
    churnFile(workload('file-all-dead'), 2 * ENTRIES_PER_PAGE + 4, Infinity).remount();
    churnFile(workload('file-few-live'), ENTRIES_FOR_COLLECTION, 50).pwrite(FILE, PAGE_BYTES, 8).truncate(FILE, 8);
    churnDirectory(workload('directory-all-dead'), Infinity).remount();
    churnDirectory(workload('directory-few-live'), 6).unlink(longPath(5)).rename(longPath(11), FILE);

    // Where data is overwritten in place, only other calls add to a file's log.
    churnMode(workload('attributes-all-dead'), Infinity);
    churnMode(workload('attributes-few-live'), 50);
    const renames = workload('renames').mkdir('/A').mkdir(longPath(0));
    renames.repeat(NAMES_FOR_COLLECTION, (round) => renames.rename(longPath(round), longPath(round + 1)));
    renames.rename(longPath(NAMES_FOR_COLLECTION), '/A/moved');
  },
};

/** Enough to lap two rings of 1,024 slots, at seven slots or more for each call. */
const CALLS_FOR_A_LAP = 300;

export const journalWrap: Family = {
  name: 'journal-wrap',
  generate(workload) {
    // Other calls come first, so that the end of the ring falls both between transactions and within one.
    for (const shift of [0, 2]) {
      const script = workload(`after-${shift}-renames`).create(FILE).mkdir('/A');
      if (shift > 0) script.rename(FILE, `/A${FILE}`).rename(`/A${FILE}`, FILE);
      script.repeat(CALLS_FOR_A_LAP / 2, () => script.mkdir(OTHER).rmdir(OTHER));
    }
    // A mount may move the ring's head, which a later lap then has to pass.
    const script = workload('after-a-remount').create(FILE).remount();
    script.repeat(CALLS_FOR_A_LAP / 2, () => script.mkdir(OTHER).rmdir(OTHER));
  },
};
