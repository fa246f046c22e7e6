import { describe, expect, test } from 'vitest';
import { Random } from '../../../../tracer/random.js';
import { bytesBetween } from '../contents.js';
import { fileSystemDomain as domain } from '../domain.js';
import { KernelFileSystem } from '../fixtures/kernel-file-system.js';
import { capabilitiesOf, runLive, workloadOf } from '../fixtures/run.js';
import { Posix } from './posix.js';

describe.runIf(process.platform === 'linux')('the model agrees with the kernel', () => {
  function onKernel(use) {
    const system = new KernelFileSystem();
    try {
      return use(system);
    } finally {
      system.dispose();
    }
  }

  /** Returns the errnos that were met. */
  function agree(count, workloadAt) {
    const errnos = new Set();
    for (let index = 0; index < count; index++) {
      const workload = workloadAt(index);
      const { mismatch, outcomes } = onKernel((system) => runLive(workload, system));
      if (mismatch) expect.fail(`${JSON.stringify(mismatch)} in\n${domain.print(workload)}`);
      for (const outcome of outcomes) if (outcome.startsWith('E')) errnos.add(outcome);
    }
    return [...errnos].sort();
  }

  test('on all of seq2', () => {
    const suite = domain.suite('ace:seq2', onKernel(capabilitiesOf));
    expect(agree(suite.count, suite.at)).toEqual(['EINVAL', 'ENOENT', 'ENOTEMPTY']);
  });

  test('on the extended suite', () => {
    const suite = domain.suite('extended', onKernel(capabilitiesOf));
    expect(agree(suite.count, suite.at)).toEqual(expect.arrayContaining(['EBADF', 'ELOOP', 'ENAMETOOLONG', 'EPERM']));
  });

  test('on random workloads', () => {
    const capabilities = onKernel(capabilitiesOf);
    expect(agree(300, (seed) => domain.randomWorkload(new Random(seed), capabilities))).toContain('ENOTDIR');
  });

  test('on dots, slashes and links in paths', () => {
    const setup =
      'mkdir d; mkdir d/e; open d/f O_RDWR|O_CREAT; symlinktext f/ d/fs; symlinktext e/ d/es;' +
      'symlinktext g/ d/gs; symlinktext . d/dot; symlinktext g d/dangling; symlinktext ../d/e d/up';
    const paths = '. e/. e/.. f/. f/.. g/. fs es gs es/x fs/x dot dot/f dangling up/.. up/../f e f'.split(' ');
    const calls = [
      'open P O_RDWR|O_CREAT',
      'open P O_RDWR|O_CREAT|O_EXCL',
      'open P 0',
      'opendir P',
      'mkdir P',
      'rmdir P',
      'unlink P',
      'truncate P 1',
      'chmod P 0755',
      'link P d/n',
      'link d/f P',
      'rename P d/n',
      'rename d/e P',
      'rename d/f P',
    ];
    const statements = calls.flatMap((call) => paths.map((path) => call.replace(/\bP\b/, `d/${path}`)));
    expect(agree(statements.length, (index) => workloadOf(`${setup}; ${statements[index]}`))).toContain('EBUSY');
  });
});

describe('calls that node:fs lacks', () => {
  function run(statements) {
    const posix = new Posix();
    const errnos = workloadOf(`open f O_RDWR|O_CREAT; write f 0 6; ${statements}`).operations.map((op) =>
      posix.run(op),
    );
    const { size, contents } = posix.root.children.get('f').data;
    return (
      errnos.at(-1) ??
      Buffer.from(bytesBetween(contents, 0, size))
        .toString()
        .replaceAll('\0', '.')
    );
  }

  test.each([
    ['falloc f 0 4 4', 'abcdef..'],
    ['falloc f FALLOC_FL_KEEP_SIZE 4 4', 'abcdef'],
    ['falloc f FALLOC_FL_ZERO_RANGE 4 4', 'abcd....'],
    ['falloc f FALLOC_FL_ZERO_RANGE|FALLOC_FL_KEEP_SIZE 4 4', 'abcd..'],
    ['falloc f FALLOC_FL_KEEP_SIZE|FALLOC_FL_PUNCH_HOLE 1 2', 'a..def'],
    ['falloc f 0 -1 4', 'EINVAL'],
    ['falloc f 0 0 0', 'EINVAL'],
    ['open f O_RDONLY; falloc f 0 0 1', 'EBADF'],
    ['pwrite f -1 4', 'EINVAL'],
    ['truncate f -1', 'EINVAL'],
    ['removexattr f', 'ENODATA'],
    ['fsetxattr f; removexattr f', 'abcdef'],
    ['remount; write f 0 1', 'EBADF'],
    ['createSnapshot; deleteLiveSnapshot 1', 'ENOENT'],
  ])('%s', (statements, result) => {
    expect(run(statements)).toBe(result);
  });
});
