import type { InitialPool } from '../../initial-pool.js';
import type { PoolLog } from '../../log.js';
import type { Images } from '../../model.js';
import type { PmModel } from '../model.js';
import { firstMarkerThatFits } from './marker-variable.js';
import { MAX_CHOSEN_LINES, MAX_LINES_CUT_BY_WORD } from './run-tears.js';
import type { StoreLog } from './store-log.js';

export const ADVICE: PoolLog['advice'] = {
  noRegions: "it has none, and PMDK's libraries log theirs only if PMREORDER_EMIT_LOG=1",
  noLine:
    'compile with -g, and give pmemcheck --log-stores-stacktraces=yes and a greater --log-stores-stacktraces-depth',
};

function poolNotes(log: StoreLog, pool: InitialPool, model: PmModel, images: Images): string[] {
  const notes: string[] = [];
  if (pool.bytes > log.poolBytes) {
    notes.push(`the image has ${pool.bytes} bytes, of which the log maps only the first ${log.poolBytes}`);
  }
  const [first, last] = [0, log.trace.count].map((time) => model.pointAt(time));
  if (images.hashOf({ point: first, kept: first.allKept() }) === images.hashOf({ point: last, kept: last.allKept() })) {
    const doubt = pool.file === undefined ? '' : '; --image must be a copy from before the run, not from after it';
    notes.push(`the pool is the same at the end of the log as at its start${doubt}`);
  }
  const unpersisted = last.stores.filter(({ matters }) => matters).length;
  if (unpersisted > 0 && !model.hardware.eadr) {
    notes.push(`stores that are not both flushed and fenced by the end of the log: ${unpersisted}`);
  }
  return notes;
}

function stackNotes(log: StoreLog): string[] {
  const count = log.origins.filter((origin) => origin?.maker === 'cut-off').length;
  if (count === 0) return [];
  return [
    `stores whose stack ends inside a library, so that no line of yours can be blamed: ${count}; record with --log-stores-stacktraces-depth=20, or more if it was that`,
  ];
}

function runNotes(log: StoreLog, model: PmModel): string[] {
  const { firstPiece } = model;
  const lines = [...log.wordOrders.keys()].map((store) => firstPiece[store + 1] - firstPiece[store]);
  const over = (limit: number, how: string): string[] => {
    const count = lines.filter((own) => own > limit).length;
    return count === 0 ? [] : [`runs of stores over more than ${limit} cache lines, ${how}: ${count}`];
  };
  return [
    ...over(MAX_LINES_CUT_BY_WORD, 'which were torn between lines but within only three'),
    ...over(MAX_CHOSEN_LINES, `which were torn at only ${MAX_CHOSEN_LINES} of them`),
  ];
}

export function notesOn(
  log: StoreLog,
  pool: InitialPool,
  model: PmModel,
  images: Images,
): ReturnType<PoolLog['notes']> {
  const { markers } = log;
  const tooMany = 'the log has more markers than an environment can hold, so PMREORDER_MARKERS had only the latest';
  return {
    always: [...poolNotes(log, pool, model, images), ...stackNotes(log), ...runNotes(log, model)],
    forCommands: firstMarkerThatFits(markers, markers.length) > 0 ? [tooMany] : [],
  };
}
