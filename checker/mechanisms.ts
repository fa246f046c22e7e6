import { InputError } from '../annotations/input-error.js';
import type { Mechanism } from '../annotations/mechanism.js';
import { checkAppendLog } from './append-log.js';
import type { MechanismResult } from './instance.js';
import { checkPersistBefore } from './persist-before.js';
import { checkPublishes } from './publish.js';
import { checkRebuilt } from './rebuilt.js';
import { checkRedoLog } from './redo-log.js';
import { checkReplication } from './replication.js';
import { checkSyncThenPublish } from './sync-then-publish.js';
import type { TraceFacts } from './trace-facts.js';
import { checkUndoJournal } from './undo-journal.js';

/** Checks all the declarations of one kind. */
type KindCheck = (declarations: readonly Mechanism[], facts: TraceFacts) => MechanismResult[];

/** A declaration's functions are the user's code, so what they throw is a bad annotation. */
function blaming<Result>(declarations: readonly Mechanism[], check: () => Result): Result {
  try {
    return check();
  } catch (cause) {
    const names = declarations.map(({ name }) => `"${name}"`).join(' or ');
    throw new InputError(`the declaration ${names} failed: ${cause instanceof Error ? cause.message : cause}`, {
      cause,
    });
  }
}

function eachAlone<M extends Mechanism>(check: (declaration: M, facts: TraceFacts) => MechanismResult): KindCheck {
  return (declarations, facts) => declarations.map((one) => blaming([one], () => check(one as M, facts)));
}

function together<M extends Mechanism>(
  check: (declarations: readonly M[], facts: TraceFacts) => MechanismResult,
): KindCheck {
  return (declarations, facts) => [blaming(declarations, () => check(declarations as readonly M[], facts))];
}

const CHECKS: ReadonlyMap<string, KindCheck> = new Map([
  ['undo-journal', eachAlone(checkUndoJournal)],
  ['append-log', eachAlone(checkAppendLog)],
  ['replication', eachAlone(checkReplication)],
  ['publish', together(checkPublishes)],
  ['persist-before', together(checkPersistBefore)],
  ['redo-log', eachAlone(checkRedoLog)],
  ['rebuilt', eachAlone(checkRebuilt)],
  ['sync-then-publish', eachAlone(checkSyncThenPublish)],
]);

export function isMechanism(value: unknown): value is Mechanism {
  return CHECKS.has((value as Partial<Mechanism> | undefined)?.kind ?? '');
}

export function checkMechanisms(declarations: readonly Mechanism[], facts: TraceFacts): MechanismResult[] {
  return [...CHECKS].flatMap(([kind, check]) => {
    const ofKind = declarations.filter((declaration) => declaration.kind === kind);
    return ofKind.length === 0 ? [] : check(ofKind, facts);
  });
}
