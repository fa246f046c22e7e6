// What leads the message of a finding whose crash is not simply one in a workload, in a check and in a replay alike.
import type { FaultName } from '../../contract/report.js';

export const AFTER_FAULT: Readonly<Record<FaultName, string>> = {
  sync: 'after a sync that failed, ',
  'short-write': 'after a short write, ',
  'full-disk': 'after the disk was full, ',
};

export const AFTER_SECOND_CRASH = 'after a recovery, more operations and a second crash, ';
export const AFTER_CRASH_IN_FORMAT = 'after a crash in format, ';
