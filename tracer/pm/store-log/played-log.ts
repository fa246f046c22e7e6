import { type Extent, type InitialPool, loadPool, readExtents } from '../../initial-pool.js';
import type { PoolLog } from '../../log.js';
import type { Hardware } from '../../model.js';
import { Trace } from '../../trace.js';
import type { PmCrashPoint, PmPlan } from '../crash-point.js';
import { PmModel } from '../model.js';
import { LINE_BYTES } from '../persistency.js';
import { PmTimeline } from '../timeline.js';
import { ImageFile } from './image-file.js';
import { ImageFollower } from './image-follower.js';
import { ADVICE, notesOn } from './notes.js';
import { keepsRunsInOrder, runTears } from './run-tears.js';
import { playLog, type StoreLog } from './store-log.js';

const CELLS_PER_LINE = LINE_BYTES / 4;

interface LogOnPool extends StoreLog, Pick<PoolLog, 'name' | 'digest'> {
  readonly pool: InitialPool;
  /** The pages that the log stores to. Memory is valid only in these, and the rest of any image is the initial pool's. */
  readonly touched: readonly Extent[];
}

function withoutStores(log: LogOnPool, paths: ReadonlySet<number>, size: number, hardware: Hardware): PoolLog {
  const cells = log.trace.cells.slice();
  const trace = Object.assign(new Trace(), log.trace, { cells, cellBytes: new Uint8Array(cells.buffer) });
  const copy = { ...log, trace };
  const bytes = new Uint8Array(size);
  const memory = new Int32Array(bytes.buffer);
  readExtents(log.pool, log.touched, (chunk, offset) => bytes.set(chunk, offset));
  playLog(copy, memory, (store) => paths.has(trace.path[store]));
  return playedLog(copy, memory, hardware);
}

/** A log that is ready to be crashed. `memory` is as `playLog` has left it. */
export function playedLog(log: LogOnPool, memory: Int32Array, hardware: Hardware): PoolLog {
  const { trace, pool, touched, wordOrders } = log;
  const bytes = new Uint8Array(memory.buffer);
  const model = new PmModel(trace, bytes.length, hardware).analyse();
  const timeline = new PmTimeline(trace, memory);
  const images = model.imagesOn(timeline);
  return {
    ...log,
    model,
    timeline,
    advice: ADVICE,
    notes: () => notesOn(log, pool, model, images),
    allows: (plan: PmPlan) => keepsRunsInOrder(plan, wordOrders),
    morePlansAt: (point: PmCrashPoint) => runTears(point, wordOrders),
    without: (paths) => withoutStores(log, paths, bytes.length, hardware),
    tiedTo(paths) {
      const { line, store, pieceCount } = model;
      const lines = new Set(line.subarray(0, pieceCount).filter((_, piece) => paths.has(trace.path[store[piece]])));
      return (point) => {
        const { pieces } = point as PmCrashPoint;
        return pieces.length > 0 && pieces.every((piece) => lines.has(line[piece]));
      };
    },
    crashTimesIn: (span) => model.crashTimes(span),
    imageIn: (folder) => new ImageFile({ pool, touched, images, memory: bytes, markers: log.markers }, folder),
    inMemory: {
      pool,
      imageOf(plan: PmPlan) {
        const image = loadPool(pool);
        images.with(plan, () => {
          for (const { start, end } of touched) image.set(bytes.subarray(start, Math.min(end, pool.bytes)), start);
        });
        return image;
      },
      imageChanges() {
        const follower = new ImageFollower();
        return (plan, offsets, cells) =>
          images.with(plan as PmPlan, () => {
            for (const line of follower.moveTo(plan as PmPlan)) {
              offsets.push(line * LINE_BYTES);
              for (let cell = line * CELLS_PER_LINE; cell < (line + 1) * CELLS_PER_LINE; cell++)
                cells.push(memory[cell]);
            }
          });
      },
    },
  };
}
