import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random } from '../../../../tracer/random.js';
import { fileSystemDomain as domain } from '../domain.js';
import { MemoryFileSystem } from '../fixtures/memory-file-system.js';
import { capabilitiesOf, workloadOf } from '../fixtures/run.js';
import { Script } from '../workloads/script.js';
import { parse } from './parse.js';
import { describe, print } from './print.js';

const capabilities = capabilitiesOf(Object.assign(new MemoryFileSystem(), { background() {} }));

function expectRoundTrip(workload) {
  const text = Buffer.from(print(workload)).toString();
  expect(parse(text, workload.name)).toEqual([workload]);
}

test.each(['ace:seq1', 'extended'])('every workload of %s, and a subsequence of each, reads back exactly', (name) => {
  const suite = domain.suite(name, capabilities);
  const random = new Random(1);
  for (let index = 0; index < suite.count; index++) {
    const workload = suite.at(index);
    expectRoundTrip(workload);
    expectRoundTrip({ ...workload, operations: workload.operations.filter(() => random.below(3) > 0) });
  }
});

test('so do random workloads', () => {
  for (let seed = 0; seed < 200; seed++)
    expectRoundTrip({ name: 'w', ...domain.randomWorkload(new Random(seed), capabilities) });
});

test('so does any text in a name, a link or an attribute', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string(),
    fc.constantFrom('as', 'try', '#', '\u2028', '\ufeff'),
  );
  const property = fc.property(
    text.map((value) => value.replaceAll('\0', '')),
    (value) => {
      const path = `/${value.replaceAll('/', '') || 'x'}`;
      const { operations } = new Script()
        .open('/f', 0, 0, path)
        .symlink(value, path)
        .setxattr(path, value, value)
        .removexattr(path, value);
      expectRoundTrip({ name: 'w', operations });
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('operations that make up a statement are printed as it', () => {
  const text = '# run\nsmalldevice\ndwrite /f 0 10\nremount\ntry mknod /n\nunmount\n';
  expect(print(parse(text, 'w')[0])).toBe(text);
});

test('a description is one short line', () => {
  const [operation] = workloadOf(`rename ${'n'.repeat(255)} "a\\nb"`).operations;
  expect(describe(operation)).toBe('rename /nnnnnnnnnnnn…(255)…nnnnnn "/a\\nb"');
});
