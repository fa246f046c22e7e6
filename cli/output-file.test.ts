import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { scratchFolder } from './fixtures/run-cli.js';
import { requireOutputs, writeFileAtomically } from './output-file.js';

test('a file is replaced whole, through a link, and keeps its mode', () => {
  const folder = scratchFolder({ report: 'old' });
  const [file, link] = ['report', 'link'].map((name) => path.join(folder, name));
  fs.chmodSync(file, 0o600);
  fs.symlinkSync(file, link);
  const reader = fs.openSync(file, 'r');
  writeFileAtomically(link, 'new');
  expect([fs.readFileSync(reader, 'utf8'), fs.readFileSync(file, 'utf8')]).toEqual(['old', 'new']);
  fs.closeSync(reader);
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  expect(fs.readdirSync(folder)).toEqual(['link', 'report']);
});

test('a write that fails leaves the old file and nothing else', () => {
  const folder = scratchFolder({ report: 'old' });
  vi.spyOn(fs, 'renameSync').mockImplementationOnce(() => {
    throw Object.assign(new Error('the disk is full'), { code: 'ENOSPC' });
  });
  expect(() => writeFileAtomically(path.join(folder, 'report'), 'new')).toThrow('the disk is full');
  expect([fs.readdirSync(folder), fs.readFileSync(path.join(folder, 'report'), 'utf8')]).toEqual([['report'], 'old']);
});

test.each([
  [['missing/a'], 'its folder does not exist'],
  [['folder'], 'it is a folder'],
  [['input/a'], 'not a directory'],
  [['x'.repeat(300)], 'name too long'],
  [['a', 'folder/../a'], 'another output goes there'],
  [['input'], 'this run reads it'],
])('%j is refused before the run', (outputs, cause) => {
  const folder = scratchFolder({ input: '', 'folder/file': '' });
  const within = (name) => `${folder}/${name}`;
  expect(() => requireOutputs(outputs.map(within), [within('input')])).toThrow(cause);
  expect(fs.readdirSync(folder)).toEqual(['folder', 'input']);
});
