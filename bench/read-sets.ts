// A trial of the shortcut of Jaaru and Vinter: an image that agrees with a tested one in all that the test read needs none.
import { isDeepStrictEqual } from 'node:util';
import { recoveryTime } from '../explorer/contract/clock.js';
import type { Strategy } from '../explorer/contract/report.js';
import type { Target } from '../explorer/contract/target.js';
import * as api from '../explorer/domains/target-api.js';
import { LoadedTarget } from '../explorer/execution/loaded-target.js';
import { TracedWorkload } from '../explorer/execution/traced-workload.js';
import { planStates } from '../explorer/plans/planner.js';
import { chunksOf } from '../explorer/run/chunks.js';
import { describe } from '../explorer/run/jobs/describe.js';
import { Novelty } from '../explorer/run/jobs/novelty.js';
import { runJob } from '../explorer/run/jobs/run-job.js';
import { prepare, sourcesOf } from '../explorer/run/prepare.js';
import { instrumentTarget } from '../instrument/instrument.js';
import { Runtime } from '../instrument/runtime.js';
import { inLanes } from './in-lanes.js';
import { type Row, table } from './table.js';
import { WatchedDevice } from './watched-device.js';

const SUITE = 'ace:seq1';
const MAX_STATES = 64;
/** One skipped image in so many is tested all the same, to show that no read has escaped. */
const SKIPS_PER_PROOF = 8;

interface Tested {
  readonly addresses: readonly number[];
  readonly values: readonly number[];
  readonly state: unknown;
}

/** Counts the images of an operation that an earlier one stands for. */
class Skips {
  count = 0;
  tested: Tested[] = [];

  offer(memory: Uint8Array, test: () => Pick<Tested, 'addresses' | 'state'>): void {
    const twin = this.tested.find(({ addresses, values }) =>
      addresses.every((at, index) => memory[at] === values[index]),
    );
    if (twin && ++this.count % SKIPS_PER_PROOF !== 0) return;
    const { addresses, state } = test();
    if (!twin) this.tested.push({ addresses, state, values: addresses.map((at) => memory[at]) });
    else if (!isDeepStrictEqual([addresses, state], [twin.addresses, twin.state]))
      throw new Error('a read was not seen');
  }
}

export async function rowOf({
  target,
  strategy,
}: {
  readonly target: string;
  readonly strategy: Strategy;
}): Promise<Row> {
  const loaded = new LoadedTarget(await prepare({ target }));
  const plain = new Runtime(await instrumentTarget({ ...sourcesOf({ target }), plain: true }), api);
  const { domain } = loaded;
  const memory = loaded.machineFor({}).device.bytes;
  const device = new WatchedDevice(memory.buffer as ArrayBuffer);
  const environment = { options: loaded.target.options, now: () => recoveryTime(1), logError: () => {} };
  const [mounts, wholeTests] = [new Skips(), new Skips()];
  const seen = new Novelty();
  let images = 0;
  const { chunks } = chunksOf([SUITE], describe(loaded), process.cwd());
  const tasks = chunks.flatMap((chunk) => runJob(loaded, 'survey', { ...chunk, traceOnly: true }).tasks);
  for (const { workload: ref, operationIndex } of tasks.filter((task) => seen.admits(task))) {
    const workload = loaded.workloadOf(ref);
    const traced = new TracedWorkload(loaded, workload, []);
    const { analysed } = traced;
    const span = traced.run.spanOf(operationIndex);
    const stores = [
      ...analysed.pointAt(span.start).stores.map(({ event }) => event),
      ...analysed.facts.storesBetween(span.start, span.end),
    ];
    const { address, length } = analysed.trace;
    const watched = stores.flatMap((store) =>
      Array.from({ length: length[store] }, (_, offset) => address[store] + offset),
    );
    const test = (writes: boolean): Pick<Tested, 'addresses' | 'state'> =>
      device.watching(watched, () => {
        const system = (plain.freshExports().default as Target).mount(device, environment);
        const state = domain.observe(system, workload);
        if (writes) system.audit?.();
        if (writes && domain.probe(system, state, workload)) throw new Error(`${target} fails the write check`);
        return { state, addresses: [...device.read] };
      });
    [mounts.tested, wholeTests.tested] = [[], []];
    for (const state of planStates(analysed, span, { ...loaded.setup, strategy, maxStates: MAX_STATES }).states) {
      images++;
      analysed.withImage(state, () => {
        mounts.offer(memory, () => test(false));
        wholeTests.offer(memory, () => test(true));
      });
    }
    traced.close();
  }
  const shares = [mounts, wholeTests].map(({ count }) => `${Math.round((100 * count) / images)}%`);
  return [target, `\`${strategy}\``, images, ...shares];
}

export async function readSets(): Promise<string> {
  const trials = ['nova', 'pmfs'].flatMap((target) =>
    ['mech-2cp', 'exhaustive'].map((strategy) => ({ target, strategy })),
  );
  const heads = ['Target', 'Strategy', 'Images', 'Need no mount and look', 'Need no `write` check either'];
  return table(heads, await inLanes<object, Row>(import.meta.url, 'rowOf', trials));
}
