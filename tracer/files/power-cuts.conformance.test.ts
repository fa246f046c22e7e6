import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { type Kept, WHOLE } from '../crash-point.js';
import type { FileCrashPoint } from './crash-point.js';
import { recordSteps, type Shown, show, textOf } from './fixtures/steps.js';
import type { FileModel } from './model.js';
import { UnitKind } from './units.js';

/** Tries every choice of names and sizes. Each piece of data is then kept just if that brings the image nearer. */
function allows(model: FileModel, point: FileCrashPoint, wanted: Shown): boolean {
  const { units, flying } = point;
  const slots = [...flying.keys()];
  const isData = (slot: number): boolean => units.kind[flying[slot]] === UnitKind.Data;
  const shown = (kept: Kept): Shown => show(model.images.viewOf({ point, kept }));
  const shapeOf = (tree: Shown): string => textOf(tree).replace(/,"[^"/]*"/g, ({ length }) => `${length}`);
  const isClosed = (kept: Kept): boolean => Buffer.compare(point.loseWhatFollows(kept.slice()), kept) === 0;
  const distance = (kept: Kept): number =>
    Object.entries(shown(kept)).flatMap(([path, text]) => [...text].filter((one, at) => one !== wanted[path][at]))
      .length;
  const withData = (start: Kept): boolean => {
    let [best, least] = [start, distance(start)];
    for (const slot of slots.filter(isData)) {
      const trial = point.keepWhatPrecedes(best.with(slot, WHOLE));
      if (least === 0 || slots.some((other) => !isData(other) && trial[other] !== start[other])) continue;
      const now = distance(trial);
      if (now < least) [best, least] = [trial, now];
    }
    return least === 0;
  };
  const search = (kept: Kept, [slot, ...rest]: number[]): boolean => {
    if (slot === undefined) return shapeOf(shown(kept)) === shapeOf(wanted) && withData(kept);
    const more = kept.with(slot, WHOLE);
    return (isClosed(more) && search(more, rest)) || search(kept, rest);
  };
  return search(
    point.nothingKept(),
    slots.filter((slot) => !isData(slot)),
  );
}

const runs = readFileSync(new URL('../../../shared/data/power-cuts.jsonl', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

it.each(['its own model', 'posix'])('every image of a real power cut is allowed by %s', (which) => {
  const refused: string[] = [];
  for (const { fileSystem, before, program, images } of runs) {
    const { model, ends, trace } = recordSteps(before, program, which === 'posix' ? 'posix' : fileSystem);
    for (const { returned, tree } of images) {
      for (const steps of new Set<number>(returned)) {
        // The next step may have begun, but a sync has not returned.
        const isSync = program[steps]?.includes('sync');
        const time = isSync ? ends[steps] : (ends[steps + 1] ?? trace.count);
        if (!allows(model, model.pointAt(time), tree))
          refused.push(`${fileSystem}: ${program} at ${steps}: ${textOf(tree)}`);
      }
    }
  }
  expect(runs).toHaveLength(800);
  expect(refused).toEqual([]);
});

it('refuses an image that lacks what was synced', () => {
  const { model, trace } = recordSteps(['creat f'], ['w f 0 2 x', 'fsync f', 'w f 2 1 y'], 'ext4');
  const verdicts = ['xx0', 'x0y', 'x'].map((f) => allows(model, model.pointAt(trace.count), { f }));
  expect(verdicts).toEqual([true, false, false]);
});
