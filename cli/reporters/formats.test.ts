import { expect, test } from 'vitest';
import { AWKWARD_REPORT, CONTEXT, REPORT } from '../fixtures/reports.js';
import { FORMATS, formatOfFile, loadReporter } from './formats.js';

test.each(FORMATS)("%s holds nothing of a user's that a terminal or a runner would obey", async (format) => {
  const text = (await loadReporter(format))([AWKWARD_REPORT], CONTEXT);
  expect(text.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cs}\u202e\ufffe]/u);
  expect(text).not.toMatch(/^\s*::error::z/m);
  expect(text).toContain('\u00e9\u{1f600}');
});

test('JSON gives back the very text, for one report or several', async () => {
  const render = await loadReporter('json');
  expect(JSON.parse(render([AWKWARD_REPORT], CONTEXT))).toEqual(AWKWARD_REPORT);
  expect(JSON.parse(render([REPORT, REPORT], CONTEXT))).toEqual({ version: 1, reports: [REPORT, REPORT] });
});

test("a file's name implies its format", () => {
  const names = ['a.json', 'a.sarif', 'a.sarif.json', 'A.XML', 'a.log'];
  expect(names.map(formatOfFile)).toEqual(['json', 'sarif', 'sarif', 'junit', 'text']);
});
