// The words for an event, which the screens and the printed table share.
import { basename } from 'node:path';
import type { Report } from '../../explorer/contract/report.js';
import type { EventLog } from '../../explorer/tools/inspect/event-log.js';
import { Protection, type Recording, type SavedSite, type SavedTag } from '../../tracer/file/contents.js';
import { counted } from '../printable.js';

const PROTECTION_NAMES: Readonly<Record<number, string>> = {
  [Protection.Unprotected]: 'unprotected',
  [Protection.Protected]: 'protected',
  [Protection.Suspect]: 'broken',
};

export function protectionText(log: EventLog, store: number): string {
  return PROTECTION_NAMES[log.columns.protection[store]];
}

export function tagText(tags: readonly SavedTag[]): string {
  return tags.map(({ mechanism, phase }) => `${mechanism}: ${phase}`).join(', ');
}

export function changeText(log: EventLog, store: number): string {
  const call = log.callOf(store);
  if (call) return call.change;
  const { oldValue, newValue } = log.changeOf(store);
  return `${oldValue} → ${newValue}`;
}

/** `log.ts:16`, without the folder. */
export function shortPlace(site: SavedSite | undefined): string {
  return site ? [basename(site.file), site.line].filter(Boolean).join(':') || site.function : '';
}

/** A finding's workload has been shrunk, so another may have the same name. */
export function isOfFinding({ workloadName, workload }: Recording, { findings }: Report): boolean {
  return findings.some(({ reproduction: at }) => at?.workloadName === workloadName && at.workload === workload);
}

export function recordingName({ workloadName, recoveryOf }: Recording): string {
  if (!recoveryOf) return workloadName;
  const { crashes } = recoveryOf;
  const times = crashes.map(({ time }) => time).join(', then ');
  return `${workloadName}, recovery from ${crashes.length === 1 ? 'a crash' : counted(crashes.length, 'crash', 'crashes')} at ${times}`;
}
