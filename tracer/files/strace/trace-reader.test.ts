import { expect, test } from 'vitest';
import { readWritten } from './fixtures/written-trace.js';

const CREATE = '1 openat(-100</none>, "copy/f", 0x42, 0666) = 3</none/copy/f>';
const after = (text, options?) => readWritten(`${CREATE}\n${text.trim()}`, options);

test('a write keeps the count that it returned, and a failed call does nothing', () => {
  const { files } = after(`
    1 write(3, "abcdef", 6) = 4
    1 write(3, "no", 2) = -1 ENOSPC (No space left on device)
    1 writev(3, [{iov_base="x, ", iov_len=3}, {iov_base="y) = 1", iov_len=6}], 2) = 9
    1 pwrite64(3, "A", 1, 0) = 1
    1 write(3, "!", 1) = 1`);
  expect(files).toEqual({ f: 'Abcdx, y) = 1!' });
});

test('reads and seeks move the offset, which dup and fork share and a second open does not', () => {
  const { files } = after(`
    1 write(3, "0123456789", 10) = 10
    1 lseek(3, 0, 0) = 0
    1 read(0x3, 0x7ffc, 0x2) = 0x2
    1 dup2(3, 7) = 7
    1 write(7, "a", 1) = 1
    1 fork() = 2
    2 write(3, "b", 1) = 1
    2 close(3) = 0
    1 write(3, "c", 1) = 1
    1 open("copy/f", 0x1) = 4</none/copy/f>
    1 write(4, "d", 1) = 1`);
  expect(files.f).toBe('d1abc56789');
});

test('under O_APPEND even pwrite appends', () => {
  expect(after('1 write(3, "a", 1) = 1\n1 fcntl(3, 0x4, 0x400) = 0\n1 pwrite64(3, "b", 1, 0) = 1').files.f).toBe('ab');
});

test('threads share descriptors and the working directory, and processes copy them', () => {
  const { files } = after(`
    1 clone3({flags=0x3d0f00, exit_signal=0} => {parent_tid=[2]}, 88) = 2
    1 clone(child_stack=NULL, flags=0x1200000|17, child_tidptr=0x7f) = 3
    2 chdir("copy") = 0
    2 openat(-100</none/copy>, "g", 0x41, 0666) = 4</none/copy/g>
    1 write(4, "shared", 6) = 6
    3 write(4, "a pipe", 6) = 6
    1 mkdir("inside", 0777) = 0
    3 mkdir("outside", 0777) = 0`);
  expect(files).toEqual({ f: '', g: 'shared', inside: '/' });
});

test('execve closes what is marked, also from a thread that takes the id of its process', () => {
  const { files } = after(`
    1 fcntl(3, 0x406, 10) = 10
    1 clone(child_stack=0x7f, flags=0x3d0f00) = 2
    2 execve("/bin/x", ["x"], 0x7f /* 1 var */ <pid changed to 1 ...>
    1 +++ superseded by execve in pid 2 +++
    1 <... execve resumed>) = 0
    1 write(10, "a socket", 8) = 8
    1 write(3, "kept", 4) = 4
    1 close_range(3, 4294967295, 0) = 0
    1 write(3, "closed", 6) = 6`);
  expect(files.f).toBe('kept');
});

test('a child whose lines come first gets the descriptors of the right parent', () => {
  const { files } = after(`
    1 fork() = 2
    2 openat(-100</none>, "copy/g", 0x41, 0666) = 4</none/copy/g>
    2 dup2(4, 3) = 3
    1 vfork( <unfinished ...>
    2 vfork( <unfinished ...>
    4 write(3, "of 2", 4) = 4
    3 write(3, "of 1", 4) = 4
    1 <... vfork resumed>) = 3
    2 <... vfork resumed>) = 4`);
  expect(files).toEqual({ f: 'of 1', g: 'of 2' });
});

test('a descriptor is free as soon as its close begins', () => {
  const { files } = after(`
    1 clone(child_stack=0x7f, flags=0x3d0f00) = 2
    1 close(3 <unfinished ...>
    2 openat(-100</none>, "copy/g", 0x41, 0666) = 3</none/copy/g>
    1 <... close resumed>) = 0
    2 write(3, "g", 1) = 1`);
  expect(files).toEqual({ f: '', g: 'g' });
});

test('a sync covers only the calls that had returned when it began', () => {
  const { steps } = after(`
    1 clone(child_stack=0x7f, flags=0x3d0f00) = 2
    1 mkdir("/none/elsewhere", 0777) = 0
    1 fsync(3 <unfinished ...>
    2 write(3, "late", 4) = 4
    1 <... fsync resumed>) = 0`);
  expect(steps.slice(1)).toMatchObject([{ kind: 'write' }, { kind: 'sync', scope: 'all', began: 1 }]);
});

test.each([
  ['0x1001', 'data'],
  ['0x101001', 'all'],
  ['0x1', undefined],
])('a write under the flags %s syncs %s', (flags, sync) => {
  expect(after(`1 open("copy/f", ${flags}) = 4\n1 write(4, "a", 1) = 1`).steps[1].sync).toBe(sync);
});

test('paths are resolved as they were then: through moved directories, symlinks and dots', () => {
  const { files } = readWritten(`
    1 mkdir("copy/a", 0777) = 0
    1 openat(-100</none>, "copy/a", 0x10000) = 3</none/copy/a>
    1 symlink("/none/copy/b", "copy/link") = 0
    1 rename("copy/a", "copy/b") = 0
    1 mkdirat(3</none/copy/b>, "c", 0777) = 0
    1 creat("copy/link/c/../\xff", 0666) = 4
    1 fchdir(3) = 0
    1 link("\xff", "../../copy/twin") = 0
    1 write(4, "x", 1) = 1`);
  expect(files).toEqual({ b: '/', 'b/c': '/', 'b/\xff': 'x', link: '-> /{}/b', twin: 'x' });
});

test('only standard output acknowledges, wherever it is copied to', () => {
  const { steps } = after(`
    1 write(2, "warning\\n", 8) = 8
    1 fcntl(1, 0, 10) = 10
    1 dup2(3, 1) = 1
    1 write(1, "data\\n", 5) = 5
    1 write(10, "done\\n", 5) = 5
    1 dup2(10, 1) = 1
    1 open("/dev/stdout", 0x241, 0666) = 5</tmp/output>
    1 write(5, "again\\n", 6) = 6`);
  expect(steps.filter(({ kind }) => kind === 'print').map(({ bytes }) => `${bytes}`)).toEqual(['done\n', 'again\n']);
});

test('a copy writes the bytes that its source has then', () => {
  const { files } = after(`
    1 write(3, "abcdef", 6) = 6
    1 creat("copy/g", 0666) = 4
    1 ioctl(4, 0x40049409, 3) = 0
    1 copy_file_range(3, [1], 4, NULL, 2, 0) = 2
    1 sendfile(4, 3, [4] => [6], 9) = 2
    1 ftruncate(3, 0) = 0`);
  expect(files).toEqual({ f: '', g: 'bcefef' });
});

test('what is made outside counts only once it is moved in, with the syncs that it had', () => {
  const { files, kinds } = readWritten(`
    1 creat("/none/log", 0666) = 3</none/log>
    1 write(3, "noise", 5) = 5
    1 mkdir("/none/tmp", 0700) = 0
    1 creat("/none/tmp/t", 0666) = 4</none/tmp/t>
    1 write(4, "new", 3) = 3
    1 fsync(4) = 0
    1 fsync(3) = 0
    1 rename("/none/tmp/t", "copy/f") = 0`);
  expect(files).toEqual({ f: 'new' });
  expect(kinds).toEqual(['create', 'create', 'write', 'sync', 'rename']);
});

test('a file with no name can be linked in', () => {
  const { files } = readWritten(`
    1 open("copy", 0x410001, 0600) = 3</none/copy/#12>(deleted)
    1 write(3, "x", 1) = 1
    1 linkat(-100</none>, "/proc/self/fd/3", -100</none>, "copy/f", 0x400) = 0`);
  expect(files).toEqual({ f: 'x' });
});

test('a scratch file may be mapped, and leaves no step', () => {
  const mapped = '1 mmap(NULL, 4096, 0x3, 0x1, 3, 0) = 0x7f00';
  expect(after(mapped, { scratch: ['*f'] }).steps).toEqual([]);
  expect(() => after(`${mapped}\n1 rename("copy/f", "copy/real") = 0`, { scratch: ['f'] })).toThrow('mapped real');
});

test.each([
  ['1 mmap(NULL, 4096, 0x3, 0x1, 3, 0) = 0x7f00', /mapped f for writing.*--scratch/],
  ['1 write(3, "ab"..., 9) = 9', /only 2 of the 9 bytes of a write to f/],
  ['1 io_uring_setup(8, {flags=0}) = 4', /io_uring/],
  ['1 io_submit(0x7f, 1, [{aio_data=0, aio_lio_opcode=0x1, aio_fildes=3, aio_nbytes=1}]) = 1', /f with io_submit/],
  ['1 fallocate(3, 0x8, 0, 4096) = 0', /shifted the bytes of f/],
  ['1 rename("/none/old", "copy/f") = 0', /bring in \/none\/old/],
  ['1 rename("copy", "/none/away") = 0', /the folder itself/],
  ['1 fsync(9</none/copy/f>) = 0', /synced f through a descriptor/],
  ['1 splice(8, NULL, 3, NULL, 5, 0) = 5\n1 ftruncate(3, 0) = 0', /copied bytes into f/],
  ['1 unlink("data/f") = 0', /unlink on \/none\/data\/f/],
  ['7 write(3, "a", 1) = 1', /no traced call made the process 7/],
])('%s is refused', (line, cause) => {
  expect(() => after(line)).toThrow(cause);
});

test('a private or read-only mapping is no harm', () => {
  expect(after('1 mmap(NULL, 9, 0x3, 0x2, 3, 0) = 0x7f\n1 mmap(NULL, 9, 0x1, 0x1, 3, 0) = 0x7f').kinds).toEqual([
    'create',
  ]);
});
