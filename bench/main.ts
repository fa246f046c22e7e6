// npm run bench [-- SECTION... --write]: measures, prints Markdown, and with --write puts it between the section's
// marks in its docs page.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, type as systemName, totalmem } from 'node:os';
import { againstRelease } from './against-release.js';
import { bugPairs, findingCounts } from './bug-pairs.js';
import { bugs } from './bugs.js';
import { checkCommand } from './check-command.js';
import { faults } from './faults/faults.js';
import { files } from './files.js';
import { mutants, mutantsOfOthers } from './mutants.js';
import { overhead } from './overhead.js';
import { packageMount } from './package-mount.js';
import { speed } from './speed.js';
import { strategies, targets } from './states.js';
import { storeLogs } from './store-log.js';
import { strategyBugs } from './strategy-bugs.js';
import { viewer } from './viewer.js';
import { viewerPicture } from './viewer-picture.js';
import { watchMode } from './watch.js';

interface Section {
  /** Without one, it only prints. */
  readonly page?: string;
  /** It takes many minutes, so it runs only when it is named. */
  readonly isSlow?: boolean;
  measure(write: (file: string, text: string) => void): string | Promise<string>;
}

function hardware(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB of memory`;
  return `${availableParallelism()} cores of an ${cpus()[0].model.trim()}, ${memory}, ${systemName()}, Node ${process.versions.node}.`;
}

const BENCHMARKS = 'docs/internals/benchmarks.md';
const SECTIONS = new Map<string, Section>([
  ['hardware', { page: BENCHMARKS, measure: hardware }],
  ['speed', { measure: speed, isSlow: true }],
  ['overhead', { measure: overhead, isSlow: true }],
  ['strategies', { page: BENCHMARKS, measure: strategies }],
  ['targets', { page: BENCHMARKS, measure: targets, isSlow: true }],
  ['store-logs', { page: BENCHMARKS, measure: storeLogs }],
  ['files', { page: 'docs/guides/files.md', measure: files }],
  ['check-command', { page: 'docs/guides/check-command.md', measure: checkCommand }],
  ['package-mount', { page: BENCHMARKS, measure: packageMount }],
  ['watch', { page: BENCHMARKS, measure: watchMode }],
  ['viewer', { page: BENCHMARKS, measure: viewer }],
  ['picture', { page: 'docs/guides/viewer.md', measure: viewerPicture }],
  ['against-release', { page: BENCHMARKS, measure: againstRelease, isSlow: true }],
  ['strategy-bugs', { measure: strategyBugs, isSlow: true }],
  ['mutants', { page: BENCHMARKS, measure: mutants, isSlow: true }],
  ['other-mutants', { page: BENCHMARKS, measure: mutantsOfOthers, isSlow: true }],
  ['bug-pairs', { page: 'docs/reference/bugs.md', measure: bugPairs, isSlow: true }],
  ['finding-counts', { page: 'docs/reference/bugs.md', measure: findingCounts, isSlow: true }],
  ['faults', { page: 'docs/reference/bugs.md', measure: faults, isSlow: true }],
  ['bugs', { page: 'docs/reference/bugs.md', measure: bugs, isSlow: true }],
]);

function replaceSection(page: string, name: string, text: string): void {
  const marked = new RegExp(`(<!-- bench: ${name} -->)[^]*?(<!-- end -->)`);
  const old = readFileSync(page, 'utf8');
  if (!marked.test(old)) throw new Error(`${page} has no mark for ${name}`);
  writeFileSync(
    page,
    old.replace(marked, (_, start, end) => `${start}\n\n${text}\n\n${end}`),
  );
  // The lint wants the columns of tables aligned.
  execFileSync('npx', ['--no', 'biome', 'format', '--write', page], { stdio: ['ignore', 'ignore', 'inherit'] });
}

const args = process.argv.slice(2);
const writes = args.includes('--write');
const named = args.filter((arg) => arg !== '--write');
const unknown = named.find((name) => !SECTIONS.has(name));
if (unknown !== undefined) {
  console.error(`unknown section "${unknown}"; the sections are ${[...SECTIONS.keys()].join(', ')}`);
  process.exit(2);
}
for (const [name, { page, isSlow, measure }] of SECTIONS) {
  if (named.length > 0 ? !named.includes(name) : isSlow) continue;
  const text = await measure((file, content) => writes && writeFileSync(file, content));
  console.log(`## ${name}\n\n${text}\n`);
  if (writes && page) replaceSection(page, name, text);
}
