import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isInputError } from '../../annotations/input-error.js';
import { seal, unseal } from './envelope.js';
import { decodeTrace, encodeTrace } from './trace-file.js';

const V1 = readFileSync(new URL('./fixtures/v1.trace', import.meta.url));
const BODY = await unseal(V1, '');
const decode = (bytes) => decodeTrace(bytes, 'a.trace');

function edited(edit) {
  const bytes = Buffer.from(V1);
  edit(bytes);
  return bytes;
}

test('a version 1 file gives its events, source, plans and states', async () => {
  const { report, recordings, sites, files } = await decode(V1);
  const { columns, labels, tags, operations, violations } = recordings[0];
  expect(report.findings).toHaveLength(1);
  expect([...columns.kind]).toEqual([6, 0, 0, 0, 0, 0, 2, 0, 2, 4, 6]);
  expect([columns.address[7], columns.length[7], labels[columns.label[7]]]).toEqual([0, 8, 'superblock.tail']);
  expect(tags[columns.tag[7]]).toEqual([{ mechanism: 'log', phase: '2 tail' }]);
  expect([...columns.cells.slice(-4)]).toEqual([0x40, 0, 0x60, 0]);
  const site = sites[columns.pathSite[columns.path[7]]];
  expect(files.find(({ path }) => path === site.file).text.split('\n')[site.line - 1]).toContain('tail = end');
  expect(violations).toMatchObject([{ event: 7, earlier: 5 }]);
  const { after, plans } = operations[1].exploration;
  expect(after.at(-1)).toMatch(/^\/A: a directory/);
  expect(new Set(plans.map(({ verdict }) => verdict.outcome))).toEqual(
    new Set(['before', 'after', 'allowed', 'fails']),
  );
});

test('what is written is read back', async () => {
  const contents = await decode(V1);
  expect(await decode(encodeTrace(contents))).toEqual(contents);
});

test('a file that is cut off anywhere says so', async () => {
  for (const length of [1, 11, 12, 23, 24, 100, V1.length - 1]) {
    await expect(decode(V1.subarray(0, length))).rejects.toThrow(/^a\.trace is cut off/);
  }
});

test.each([
  ['is not an Afterimage trace', Buffer.from('GIF89a, and more than a header of it')],
  ['has version 3, and this release reads traces up to version 2', edited((bytes) => bytes.writeUInt32LE(3, 12))],
  ['do not match their checksum', edited((bytes) => bytes.writeUInt8(bytes.at(-6) ^ 1, bytes.length - 6))],
  ['header claims 4000000000 bytes', edited((bytes) => bytes.writeUInt32LE(4e9, 20))],
  ['its header gives', Buffer.concat([V1, Buffer.from('x')])],
  ['its catalogue is not JSON', seal(Buffer.from('\x04\0\0\0oops'))],
  ['runs past its end', seal(BODY.subarray(0, -4))],
  ['bytes to spare', seal(Buffer.concat([BODY, Buffer.alloc(4)]))],
])('a bad file is refused: %s', async (message, bytes) => {
  await expect(decode(bytes)).rejects.toThrow(message);
});

test.each([
  ['event 1 is of no known kind', ({ columns }) => columns.kind.fill(9, 1, 2)],
  ['event 1 lies outside the device', ({ columns }) => columns.address.fill(-8, 1, 2)],
  ['event 1 has an unknown call path', ({ columns }) => columns.path.fill(999, 1, 2)],
  ['event 1 has an unknown type', ({ columns }) => columns.label.fill(999, 1, 2)],
  ['event 1 has an unknown tag', ({ columns }) => columns.tag.fill(-1, 1, 2)],
  ['its values do not match its stores', ({ columns }) => columns.length.fill(2 ** 30, 1, 2)],
  ['call path 1 does not lead to the root', ({ columns }) => columns.pathParent.fill(1, 1, 2)],
  ['call path 1 has an unknown site', ({ columns }) => columns.pathSite.fill(99999, 1, 2)],
  ['do not span its events', ({ operations }) => operations.pop()],
  [
    'a crash plan of operation 1 lies outside it',
    ({ operations }) => (operations[1].exploration.plans[0].crash.time = 99),
  ],
  ['a violation names an unknown event', ({ violations }) => (violations[0].earlier = 99)],
  ['recordings.0.hardware.eadr', ({ hardware }) => (hardware.eadr = 'yes')],
])('contents that do not add up are refused: %s', async (message, spoil) => {
  const contents = await decode(V1);
  spoil(contents.recordings[0]);
  await expect(decode(encodeTrace(contents))).rejects.toThrow(message);
});

test('a changed body under a right checksum is read or refused, and nothing else', async () => {
  const position = fc.oneof(fc.nat(BODY.length - 1), fc.integer({ min: BODY.length - 2000, max: BODY.length - 1 }));
  const property = fc.asyncProperty(position, fc.nat(255), async (index, byte) => {
    try {
      await decode(seal(Buffer.from(BODY).fill(byte, index, index + 1)));
    } catch (error) {
      expect(isInputError(error)).toBe(true);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
