import path from 'node:path';
import { expect, test } from 'vitest';
import { BUG, CONTEXT, INTERRUPTED, REPORT, reportWith } from '../fixtures/reports.js';
import { scratchFolder } from '../fixtures/run-cli.js';
import { renderGithub } from './github.js';

const lines = (report, context = {}) =>
  renderGithub([report], { ...CONTEXT, ...context })
    .trimEnd()
    .split('\n');
const heads = (report, context) => lines(report, context).map((line) => line.split('::')[1] ?? line);

test('each finding is one command, placed from the top of the repository', () => {
  const cwd = path.join(scratchFolder({ '.git/HEAD': '' }), 'packages/store');
  expect(heads(REPORT, { cwd })).toEqual([
    'error file=packages/store/fs/target.ts,line=96,col=5,title=logfs%3A stat in open',
    'warning file=packages/store/fs/target.ts,line=70,col=5,title=logfs%3A unflushed-store in mount',
    'notice file=packages/store/fs/target.ts,line=98,col=5,title=logfs%3A redundant-fence in open',
    'notice title=logfs%3A unsupported',
    'notice title=logfs%3A note',
    'afterimage: logfs failed: 1 bug, 1 warning, 1 performance finding',
  ]);
});

test('what would end a property or a command is escaped', () => {
  const locations = [{ ...BUG.locations[0], file: 'a,b::c%\n.ts' }];
  const [line] = lines(reportWith([{ ...BUG, message: '100%0A', locations, fix: undefined }]));
  expect(line).toMatch(/^::error file=a%2Cb%3A%3Ac%25%0A\.ts,line=88,.*::bug\[stat\]: 100%250A%0A {2}--> /);
});

test('an accepted finding is not annotated, and an interruption is an error', () => {
  const errors = heads(reportWith([{ ...BUG, accepted: true }], INTERRUPTED)).filter((head) =>
    head.startsWith('error'),
  );
  expect(errors).toEqual(['error title=logfs%3A incomplete']);
});
