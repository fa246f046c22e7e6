// The one place where the explorer meets particular media.
import type { Recording } from '../../tracer/file/contents.js';
import { FilesMedium } from '../../tracer/files/medium.js';
import { FileModel } from '../../tracer/files/model.js';
import { FILE_MODELS, isFileModel } from '../../tracer/files/rules.js';
import { traceOfSaved } from '../../tracer/files/saved.js';
import type { LogRequest, PoolLog } from '../../tracer/log.js';
import type { Medium } from '../../tracer/medium.js';
import { MixedMedium } from '../../tracer/mixed/medium.js';
import { MixedModel } from '../../tracer/mixed/model.js';
import type { Model } from '../../tracer/model.js';
import { PmMedium } from '../../tracer/pm/medium.js';
import { modelOfColumns } from '../../tracer/pm/saved-model.js';
import { DEFAULT_MODEL, type ModelName } from '../contract/report.js';
import type { Target } from '../contract/target.js';

const PM_MODELS = ['x86', 'eadr'];

export function defaultModelOf({ medium }: Target): ModelName {
  return medium === 'files' ? 'posix' : DEFAULT_MODEL;
}

/** `require` refuses the target's definition. */
export function mediumOf(
  target: Target,
  model: string,
  seed: number,
  require: (holds: boolean, message: string) => void,
): Medium {
  const { medium = 'pm' } = target;
  const models: readonly string[] = [
    ...(medium === 'files' ? [] : PM_MODELS),
    ...(medium === 'pm' ? [] : FILE_MODELS.toReversed()),
  ];
  require(models.includes(model), `model must be one of ${models.join(', ')}, as the medium is ${medium}`);
  const files = new FilesMedium(isFileModel(model) ? model : 'posix', seed);
  if (medium === 'files') return files;
  // A kill loses no cached store.
  const memory = new PmMedium(model === 'kill' ? 'eadr' : model, target, require);
  return medium === 'pm' ? memory : new MixedMedium(memory, files);
}

/** The analysed model of a trace that was saved. */
export function modelOfRecording({ columns, hardware, files, switches = [] }: Recording): Model {
  if (!files) return modelOfColumns(columns, hardware, switches);
  const model = new FileModel(Object.assign(traceOfSaved(files), { switches: [...switches] }), files.model, files.seed);
  return files.besideMemory ? new MixedModel(modelOfColumns(columns, hardware, switches), () => model) : model;
}

export async function readLog(request: LogRequest, signal?: AbortSignal): Promise<PoolLog> {
  const { openStoreLog } = await import('../../tracer/pm/store-log/open-log.js');
  return openStoreLog(request, signal);
}
