// The one place where the explorer meets particular media.
import type { Recording } from '../../tracer/file/contents.js';
import type { Log, LogRequest } from '../../tracer/log.js';
import type { Medium } from '../../tracer/medium.js';
import type { Model } from '../../tracer/model.js';
import { PmMedium } from '../../tracer/pm/medium.js';
import { modelOfColumns } from '../../tracer/pm/saved-model.js';
import type { ModelName } from '../contract/report.js';
import type { Target } from '../contract/target.js';

export const DEFAULT_MODEL: ModelName = 'x86';

/** `require` refuses the target's definition. */
export function mediumOf(target: Target, model: ModelName, require: (holds: boolean, message: string) => void): Medium {
  return new PmMedium(model, target, require);
}

/** The analysed model of a trace that was saved. */
export function modelOfRecording({ columns, hardware }: Recording): Model {
  return modelOfColumns(columns, hardware);
}

export async function readLog(request: LogRequest, signal?: AbortSignal): Promise<Log> {
  const { openStoreLog } = await import('../../tracer/pm/store-log/open-log.js');
  return openStoreLog(request, signal);
}
