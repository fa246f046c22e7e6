import { inspect } from 'node:util';
import { InputError } from '../../../../annotations/input-error.js';
import type { Judgement } from '../../../contract/domain.js';
import type { FileGuarantee } from '../contract.js';
import type { FileSystemState } from '../state.js';
import type { Crash } from './candidate.js';
import { judgePerFile } from './per-file.js';
import { judgePrefix } from './prefix.js';
import { judgeStructure } from './structure.js';

const CHOICES: Readonly<Record<keyof FileGuarantee, readonly unknown[]>> = {
  atomicity: ['operation', 'metadata', 'file', 'structure'],
  durable: [true, false],
  times: ['exact', 'recovery', 'ignored', undefined],
  leaks: [true, false, undefined],
};

export function validateGuarantee(value: unknown): FileGuarantee {
  if (typeof value !== 'object' || value === null) {
    throw new InputError(`A guarantee is an object with atomicity and durable, not ${inspect(value)}.`);
  }
  const fields = value as Record<string, unknown>;
  for (const name in fields) {
    if (!Object.hasOwn(CHOICES, name)) {
      throw new InputError(`A guarantee has atomicity, durable, times and leaks, but no ${inspect(name)}.`);
    }
  }
  for (const name in CHOICES) {
    const choices = CHOICES[name as keyof FileGuarantee];
    if (choices.includes(fields[name])) continue;
    const listed = choices.flatMap((choice) => (choice === undefined ? [] : inspect(choice))).join(', ');
    throw new InputError(`A guarantee's ${name} is one of ${listed}, not ${inspect(fields[name])}.`);
  }
  return value as FileGuarantee;
}

/** Says if a recovered state is one that the guarantee of the interrupted operation allows. */
export function judge(recovered: FileSystemState, crash: Crash): Judgement {
  const { atomicity } = crash.guarantee;
  if (atomicity === 'file') return judgePerFile(recovered, crash);
  if (atomicity === 'structure' && crash.lastDurable < crash.index) return judgeStructure(recovered, crash);
  return judgePrefix(recovered, crash);
}
