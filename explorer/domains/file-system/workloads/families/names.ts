// Families about names and attributes.
import { MAX_NAME_BYTES, MAX_PATH_BYTES, OPEN_FLAGS, PAGE_BYTES } from '../../operation.js';
import { CREATE_FLAGS, type Script } from '../script.js';
import { type Family, FILE, nameOfLength, OTHER, type Steps, sequencesOf } from './family.js';

export const names: Family = {
  name: 'names',
  generate(workload) {
    // Each remainder of a word, and lengths at which a record spills into another cache line.
    for (const length of [1, 8, 16, 53, 67, 130, MAX_NAME_BYTES]) {
      const [path, next] = [0, 1].map((number) => `/${nameOfLength(length, number)}`);
      workload(`file-${length}`).create(path).rename(path, next).unlink(next);
    }
    const long = `/${nameOfLength(MAX_NAME_BYTES)}`;
    workload('long-directory').mkdir(long).create(`${long}${long}`).unlink(`${long}${long}`).rmdir(long);
    workload('long-link').create(FILE).link(FILE, long);
    workload('prefixes').create('/abc').create('/ab').create('/abcd').create('/ABC').unlink('/ab');
    const odd = ['/a b', '/"\\\n', '/...', '/é文🙂'];
    const script = workload('odd-characters');
    for (const path of odd) script.create(path);
    // A short name goes into the gap that a long one left, and then a long one does not fit.
    workload('gaps').create(long).create(FILE).unlink(long).create(OTHER).create(long).unlink(FILE).create('/a');
  },
};

export const symlinks: Family = {
  name: 'symlinks',
  generate(workload) {
    const link = '/link';
    for (const length of [1, 8, 11, 14, 59, 60, 64, 255, MAX_PATH_BYTES]) {
      workload(`target-${length}`).symlink('t/'.repeat(length).slice(0, length), link).remount().unlink(link);
    }
    workload('write-through').create(FILE).symlink('foo', link).open(link).pwrite(link, 0, 10).truncate(link, 4);
    workload('create-through').symlink(FILE, link).create(link);
    workload('directory').mkdir('/A').symlink('A', link).create(`${link}/foo`).rename(`${link}/foo`, `${link}/../bar`);
    workload('hard-link').symlink(FILE, link).link(link, OTHER).unlink(link);
  },
};

/** Each makes something at a path. */
const KINDS: Readonly<Record<string, (script: Script, path: string) => unknown>> = {
  nothing: () => {},
  file: (script, path) => script.create(path, 100),
  'linked-file': (script, path) => script.create(path, 100).link(path, `${path}-link`),
  'open-file': (script, path) => script.open(path).pwrite(path, 0, 100),
  symlink: (script, path) => script.symlink('target', path),
  directory: (script, path) => script.mkdir(path),
  tree: (script, path) => script.mkdir(path).create(`${path}/child`),
};

const RENAMES = [
  ...['nothing', 'file', 'linked-file', 'open-file', 'symlink'].map((target) => ['file', target]),
  ['symlink', 'file'],
  ['tree', 'nothing'],
  ['tree', 'directory'],
];

const PLACES = {
  beside: ['/from', '/to'],
  down: ['/from', '/A/to'],
  up: ['/A/from', '/to'],
  across: ['/A/from', '/B/to'],
};

export const renames: Family = {
  name: 'renames',
  generate(workload) {
    for (const [place, [from, to]] of Object.entries(PLACES)) {
      for (const [source, target] of RENAMES) {
        const script = workload(`${source}-${place}-onto-${target}`);
        for (const directory of ['/A', '/B']) if (`${from}${to}`.includes(directory)) script.mkdir(directory);
        KINDS[source](script, from);
        KINDS[target](script, to);
        script.rename(from, to);
      }
    }
    workload('onto-itself').create(FILE).rename(FILE, FILE).link(FILE, OTHER).rename(FILE, OTHER);
    workload('there-and-back').mkdir('/A').mkdir('/B').rename('/B', '/A/B').rename('/A/B', '/B').rmdir('/A');
  },
};

const LINK_STEPS: Steps = {
  link: (script) => script.link(FILE, OTHER),
  rename: (script) => script.rename(FILE, OTHER),
  back: (script) => script.rename(OTHER, FILE),
  'link-back': (script) => script.link(OTHER, FILE),
  unlink: (script) => script.unlink(FILE),
  mkdir: (script) => script.mkdir(FILE),
  create: (script) => script.create(FILE, 10),
};

export const links: Family = {
  name: 'links',
  generate(workload) {
    for (const [label, steps] of sequencesOf(LINK_STEPS, 2)) {
      const script = workload(label).create(FILE);
      script.trying(() => {
        for (const step of steps) step(script);
      });
    }
    workload('many').create(FILE, 10).link(FILE, '/a').link('/a', '/b').open('/b').pwrite('/b', 5, 10).unlink(FILE);
    workload('moved').create(OTHER).mkdir('/A').rename(OTHER, `/A${OTHER}`).link(`/A${OTHER}`, OTHER);
  },
};

export const orphans: Family = {
  name: 'orphans',
  generate(workload) {
    const uses: Steps = {
      nothing: () => {},
      close: (script) => script.close(FILE),
      write: (script) => script.pwrite(FILE, 5, 2 * PAGE_BYTES).close(FILE),
      allocate: (script) => script.falloc(FILE, 'allocate', 0, 3 * PAGE_BYTES).close(FILE),
      'new-file': (script) => script.create(OTHER, 10).close(FILE).mkdir(FILE),
      remount: (script) => script.remount().create(FILE, 10),
    };
    for (const [label, use] of Object.entries(uses)) {
      use(workload(`empty+${label}`).open(FILE).unlink(FILE));
      use(workload(`data+${label}`).open(FILE).pwrite(FILE, 0, PAGE_BYTES).unlink(FILE));
    }
    // Three at once, so that each end of a list of orphans, and its middle, leaves first.
    const paths = ['/a', '/b', '/c'];
    for (const first of paths) {
      const script = workload(`three+close-${first.slice(1)}`);
      for (const path of paths) script.open(path).pwrite(path, 0, 10).unlink(path);
      script.close(first).create(FILE, 10).truncate(FILE, 4);
    }
    // An orphan that is freed too early shows only once a new file has its inode or its blocks.
    for (const orphan of [FILE, OTHER]) {
      const script = workload(`two-open+reuse-${orphan.slice(1)}`)
        .open(FILE)
        .open(OTHER);
      script.pwrite(orphan, 0, 10).unlink(orphan).create('/a', 10).create('/b', 10).pwrite(orphan, 0, 20).close(orphan);
    }
    // Its slot may still bear the marks of a deleted file.
    const second = workload('in-a-reused-inode')
      .create(FILE, 10)
      .unlink(FILE)
      .open(FILE)
      .pwrite(FILE, 0, 10)
      .unlink(FILE);
    second.create(OTHER, 10).pwrite(FILE, 0, 20).close(FILE);
    workload('directory').mkdir('/A').opendir('/A').rmdir('/A').mkdir('/B').close('/A');
    workload('two-descriptors')
      .open(FILE)
      .open(FILE, CREATE_FLAGS, 0, OTHER)
      .unlink(FILE)
      .close(FILE)
      .pwrite(OTHER, 0, 10)
      .close(OTHER);
  },
};

export const attributes: Family = {
  name: 'attributes',
  generate(workload) {
    workload('chmod-file').create(FILE, 10).chmod(FILE, 0o600).chmod(FILE, 0o644);
    workload('chmod-empty-file').create(FILE).chmod(FILE, 0o600);
    workload('chmod-directory').mkdir('/A', 0o755).chmod('/A', 0o1700).create('/A/foo');
    workload('chmod-root').chmod('/', 0o700).create(FILE);
    workload('chmod-among-truncates').create(FILE, 100).truncate(FILE, 4).chmod(FILE, 0o600).truncate(FILE, 50);
    workload('xattr').open(FILE).setxattr(FILE).setxattr(FILE, undefined, 'longer').removexattr(FILE);
    workload('xattrs')
      .open(FILE)
      .setxattr(FILE, 'user.long', 'v'.repeat(300))
      .setxattr(FILE)
      .removexattr(FILE, 'user.long');
  },
};

const { O_RDONLY, O_EXCL } = OPEN_FLAGS;

const REFUSALS: Steps = {
  'exclusive-create': (script) => script.open(FILE, CREATE_FLAGS | O_EXCL),
  'missing-file': (script) => script.open(OTHER, O_RDONLY),
  'missing-directory': (script) => script.open('/B/foo'),
  'file-as-directory': (script) => script.open(`${FILE}/bar`),
  'write-to-directory': (script) => script.open('/A'),
  'write-to-reader': (script) => script.open(FILE, O_RDONLY).pwrite(FILE, 0, 1),
  'long-name': (script) => script.open(`/${nameOfLength(MAX_NAME_BYTES + 1)}`),
  'mkdir-over-file': (script) => script.mkdir(FILE),
  'rmdir-full': (script) => script.rmdir('/A'),
  'rmdir-file': (script) => script.rmdir(FILE),
  'unlink-directory': (script) => script.unlink('/A'),
  'link-directory': (script) => script.link('/A', OTHER),
  'link-over-file': (script) => script.link(FILE, '/A/foo'),
  'file-over-directory': (script) => script.rename(FILE, '/A'),
  'directory-over-file': (script) => script.rename('/A', FILE),
  'directory-over-full': (script) => script.mkdir('/B').rename('/B', '/A'),
  'directory-into-itself': (script) => script.rename('/A', '/A/B'),
  'truncate-directory': (script) => script.truncate('/A', 0),
  'symlink-loop': (script) => script.symlink(OTHER, OTHER).open(OTHER),
};

export const errors: Family = {
  name: 'errors',
  generate(workload) {
    for (const [label, refused] of Object.entries(REFUSALS)) {
      const script = workload(label).create(FILE).mkdir('/A').create('/A/foo');
      script.trying(() => refused(script));
    }
  },
};
