import { REPORT_VERSION, type Report } from '../../contract/report.js';
import { DEFAULT_FOLDER_MODEL, logOfRecording, readRecording } from '../../execution/recordings.js';
import { openLog } from '../../plans/log-states.js';
import { Ledger } from '../../run/ledger.js';
import { traceOfLog } from './log-trace.js';
import type { RunTrace } from './trace-contents.js';

const NOT_CHECKED = 'a recording holds no findings; open the report of a check of it to see those';

/** A command's saved recording, with no verdicts. */
export async function traceOfRecording(file: string): Promise<RunTrace> {
  const recording = await readRecording(file, process.cwd());
  const log = await logOfRecording(recording, DEFAULT_FOLDER_MODEL, 0);
  const { dir, program, scratch } = recording;
  const ledger = new Ledger();
  ledger.stop(NOT_CHECKED);
  const report: Report = {
    version: REPORT_VERSION,
    target: log.name,
    strategy: '2cp',
    settings: {
      ...{ source: file, sourceDigest: log.digest, model: DEFAULT_FOLDER_MODEL, command: { dir, program, scratch } },
      ...{ options: {}, workloads: [], seed: 0, dedupe: true, pairs: false, recoveryDepth: 0, maxStates: 0 },
    },
    summary: ledger.summary(false, 0),
    findings: [],
    coverage: { sites: 0, reached: 0, unreached: [] },
    distribution: ledger.distribution,
    notes: [],
  };
  return { ...traceOfLog({ report, opened: openLog(log), samples: [] }), notes: [NOT_CHECKED] };
}
