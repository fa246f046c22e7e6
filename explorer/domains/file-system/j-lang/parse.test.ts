import { describe, expect, test } from 'vitest';
import { ACE_HEADER, aceText } from '../fixtures/ace-text.js';
import { looksLikeWorkload, parse } from './parse.js';
import { describe as describeOperation } from './print.js';

const calls = (text) => parse(text, 'w')[0].operations.map(describeOperation);

test.each([
  ['write Afoo 4000 5000', ['write /A/foo 4000 96', 'write /A/foo 4096 4096', 'write /A/foo 8192 808']],
  ['dwrite foo 0 8192', ['close /foo', 'open /foo O_RDWR|O_DIRECT|O_SYNC 0777', 'pwrite /foo 0 8192 direct']],
  ['mmapwrite foo 0 8192', ['falloc /foo 0 0 8192', 'pwrite /foo 0 8192 mapped', 'fsync /foo']],
  ['opendir test 0777\nfsync test\ncheckpoint 1\nnone\nmark', ['opendir / 0777', 'fsync /']],
  ['falloc foo FALLOC_FL_KEEP_SIZE -1024 2048', ['falloc /foo FALLOC_FL_KEEP_SIZE -1024 2048']],
  ['symlink ACbar bar', ['symlink /A/C/bar /bar']],
  [
    'fsetxattr foo\nremovexattr foo\nfdatasync foo\nsync',
    ['fsetxattr /foo', 'removexattr /foo', 'fdatasync /foo', 'sync'],
  ],
  ['mknod foo TEST_FILE_PERMS|S_IFCHR|S_IFBLK 0\nchmod foo', ['mknod /foo', 'chmod /foo 0644']],
  [
    'createSnapshot /proc/c\ncreateSnapshot /proc/c\ndeleteSnapshot /proc/d 0\ndeleteSnapshot /proc/d 1',
    ['createSnapshot', 'createSnapshot', 'deleteLiveSnapshot 0', 'deleteLiveSnapshot 0'],
  ],
  ['remount # a comment', ['unmount', 'mount']],
  ['mkdir x//y/\nrmdir "a b#"', ['mkdir /x/y 0777', 'rmdir "/a b#"']],
  ['open foo O_WRONLY | O_APPEND as bar', ['open /foo O_WRONLY|O_APPEND 0777 as /bar']],
])('%j', (statements, expected) => {
  expect(calls(ACE_HEADER + statements)).toEqual(expected);
});

test('setup comes before run, and a file needs no sections', () => {
  expect(calls('# setup\nmkdir a\n# run\nrmdir a')).toEqual(calls('mkdir a\nrmdir a'));
});

describe('files as people save them', () => {
  const clean = aceText(2, 699);
  test.each([
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['tabs', clean.replaceAll(' ', '\t')],
    ['extra spaces', clean.replaceAll(' ', '   ').replaceAll('\n', ' \n  ')],
    ['blank lines', `\n${clean.replaceAll('\n', '\n \n')}`],
    [
      'keyword case',
      clean
        .replace(/^(# \w+|mkdir|open|dwrite|link|mark)/gm, (word) => word.toUpperCase())
        .replaceAll('O_RDWR', 'o_rdwr'),
    ],
    ['no final newline', clean.trimEnd()],
    ['a byte-order mark', `\ufeff${clean}`],
  ])('%s', (_, text) => {
    expect(parse(text, 'w')).toEqual(parse(clean, 'w'));
    expect(looksLikeWorkload(text, 'w')).toBe(true);
  });
});

test.each([
  ['frob foo', /unknown statement "frob"; the statements are background, /],
  ['constructor', /unknown statement/],
  ['link foo', /a name is missing; write: link NAME NAME/],
  ['sync foo', /expected the end of the line, found "foo"/],
  ['unlink fooo', /the name "fooo" is not defined/],
  ['write foo 0 1e3', /expected a whole number for the length, found "1e3"/],
  ['write foo 0 -1', /the length cannot be below 0/],
  ['write foo 0 99999999999', /the length is limited to 16777216/],
  ['truncate foo 99999999999999999999', /the size is limited to 274877906944/],
  ['falloc foo 0 274877906944 1', /a file is limited to/],
  ['open foo O_RDRW 0777', /expected a flag \(O_RDONLY, .*found "O_RDRW"/],
  ['open foo O_RDWR|O_WRONLY', /exclude each other/],
  ['mkdir A 0999', /expected an octal mode/],
  ['falloc foo FALLOC_FL_PUNCH_HOLE 0 1', /expected one of 0, /],
  ['mkdir "a b', /close the quote/],
  ['mkdir "a\\u0000"', /NUL/],
  ['mkdir "\\ud800"', /not valid Unicode/],
  ['mkdir ""', /cannot be empty/],
  [`mkdir ${'a/'.repeat(3000)}`, /a path is limited to 4095 bytes/],
  ['deleteSnapshot 0', /there is no snapshot 0 here/],
  ['\u001b[31m', /unknown statement "\\u001b\[31m"/],
])('%j is refused, with its place', (statement, cause) => {
  const message = expect.stringMatching(new RegExp(`^my file:21: .*${cause.source}`));
  expect(() => parse(`${ACE_HEADER}\n${statement}\n`.replace('\n\n\n', '\n\n'), 'my file')).toThrow(
    expect.objectContaining({ name: 'InputError', message }),
  );
});

test.each([
  ['', /^w: there is no "# run" section/],
  ['# define\nfoo\n# declare\nopen foo O_RDWR 0777', /^w:4: .*statements go under "# run"/],
  ['# define\nA/foo\nAfoo', /^w:3: .*would both have the name "Afoo"/],
  ['write f 0 16777216\n'.repeat(30), /^w:25: a workload is limited to 100000 operations/],
])('%j is refused as a whole', (text, message) => {
  expect(() => parse(text, 'w')).toThrow(message);
});

test.each([
  [true, 'j-lang7', 'anything at all'],
  [true, 'mine.txt', '# run\nfrob'],
  [true, 'mine', 'mkdir a\nfrob'],
  [false, 'README.md', '# Run\nmkdir out'],
  [false, 'notes.txt', 'These came from Chipmunk.\nopen them with care\nThanks'],
  [false, '.DS_Store', '\0\0"\0'],
])('looksLikeWorkload is %s for %s', (expected, fileName, text) => {
  expect(looksLikeWorkload(text, fileName)).toBe(expected);
});
