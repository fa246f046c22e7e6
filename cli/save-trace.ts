import type { CheckedLog } from '../explorer/run/logs/log-check.js';
import type { Log } from '../tracer/log.js';
import { writeFileAtomically } from './output-file.js';

export async function saveTrace(file: string, checked: CheckedLog<Log>): Promise<void> {
  const { traceOfLog } = await import('../explorer/tools/inspect/log-trace.js');
  const { encodeTrace } = await import('../tracer/file/trace-file.js');
  writeFileAtomically(file, encodeTrace(traceOfLog(checked)));
}
