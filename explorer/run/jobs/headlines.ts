// What leads the message of a finding whose crash is not simply one in a workload, in a check and in a replay alike.
export const AFTER_SECOND_CRASH = 'after a recovery, more operations and a second crash, ';
export const AFTER_CRASH_IN_FORMAT = 'after a crash in format, ';
