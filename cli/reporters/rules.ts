import type { CheckName, Severity } from '../../explorer/contract/report.js';

export interface Rule {
  readonly title: string;
  readonly description: string;
  readonly hint: string;
  readonly usualSeverity: Severity;
}

/** What each check means, in the words of every reporter. */
export const RULES: Readonly<Record<CheckName, Rule>> = {
  recovery: {
    title: 'Recovery fails',
    description: 'Mounting or using a crash image throws, logs an error or never ends.',
    hint: 'Recovery trusted data that the crash left half written. Persist the data before the store that makes it reachable, or have recovery validate it.',
    usualSeverity: 'bug',
  },
  stat: {
    title: 'An operation is not atomic',
    description: 'After a crash, the state is neither the one before the operation nor the one after it.',
    hint: 'If a lost store must persist before a kept one, flush it and fence between them. If they must change together, journal them or publish them with one store.',
    usualSeverity: 'bug',
  },
  durability: {
    title: 'An operation is not durable',
    description: 'The operation had returned, and a crash still undid some of it.',
    hint: 'Flush every store that the result depends on, and fence before returning. If the operation need not be durable, say so in the guarantee.',
    usualSeverity: 'bug',
  },
  write: {
    title: 'The recovered system cannot be used',
    description: 'The recovered state looks right, but writing to it, reading it back or removing from it goes wrong.',
    hint: 'Look for state that reads do not show, such as allocators, log tails and bytes past the end of a file, and for what recovery does not rebuild.',
    usualSeverity: 'bug',
  },
  'unprotected-store': {
    title: 'A store disagrees with the recovered state',
    description: 'The state is the old one but a store holds its new value, or the reverse. No damage was seen.',
    hint: 'Put the store under a journal or a log. If either value is fine, exempt the field with a reason, or have owns() disown the bytes.',
    usualSeverity: 'warning',
  },
  operation: {
    title: 'An operation goes wrong without a crash',
    description: 'With no crash at all, an operation fails or its result differs from the reference model.',
    hint: 'No crash is involved, so the workload shows this in an ordinary test too.',
    usualSeverity: 'bug',
  },
  checker: {
    title: 'The checker rejects a crash image',
    description: "A store log's own checker finds a crash image inconsistent.",
    hint: 'What a kept store depends on must be stored, flushed and fenced before it.',
    usualSeverity: 'bug',
  },
  invariant: {
    title: "A mechanism's invariant is broken",
    description: 'The stores of a declared mechanism break its rules of order, location or data.',
    hint: 'No crash state that was tried shows damage. Either the code or the declaration is wrong; --strategy mech-exhaustive tries harder.',
    usualSeverity: 'warning',
  },
  'unflushed-store': {
    title: 'A store is never flushed',
    description: 'A store stays in the cache, so it persists only if its line happens to be evicted.',
    hint: 'Flush and fence it, or keep the value in volatile memory if recovery does not need it.',
    usualSeverity: 'warning',
  },
  'redundant-flush': {
    title: 'A flush does nothing',
    description: 'A flush covers lines that hold no unflushed store.',
    hint: 'Remove the flush, or narrow it to the bytes that were written.',
    usualSeverity: 'performance',
  },
  'redundant-fence': {
    title: 'A fence does nothing',
    description: 'No flush or non-temporal store has come since the fence before.',
    hint: 'Remove the fence, or skip it on the paths that flush nothing.',
    usualSeverity: 'performance',
  },
  'redundant-sync': {
    title: 'A sync does nothing',
    description: 'A file or a directory is synced again, and nothing in it has changed since.',
    hint: 'Remove the sync, or skip it on the paths that write nothing.',
    usualSeverity: 'performance',
  },
  leak: {
    title: 'A crash costs room',
    description: 'A recovered system, once emptied, holds less than one that reached the same state without a crash.',
    hint: 'Have recovery free what is allocated and unreachable. If the design accepts leaks, put leaks: true in the guarantee.',
    usualSeverity: 'performance',
  },
};
