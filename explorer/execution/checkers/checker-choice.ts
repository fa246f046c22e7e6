import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../../annotations/input-error.js';
import { readBytes } from '../../contract/text-file.js';

const SHELL = '/bin/sh';
const PLAIN_WORDS = /^[\w./+-]+( +[\w./+=:,@%-]+)*$/;
const MODULE_NAME = /\.[cm]?js$/;

export interface CommandChecker {
  readonly kind: 'command';
  readonly text: string;
  readonly program: string;
  /** The image's path follows these. */
  readonly args: readonly string[];
  readonly usesShell: boolean;
}

export interface ModuleChecker {
  readonly kind: 'module';
  readonly text: string;
  readonly file: string;
}

export type CheckerChoice = CommandChecker | ModuleChecker;

export function cannotStart({ text }: Pick<CheckerChoice, 'text'>, reason: string): InputError {
  return new InputError(`the checker cannot start: ${text}: ${reason}`);
}

function isFile(path: string): boolean {
  return fs.existsSync(path) && fs.statSync(path).isFile();
}

/** Tells a module from a program, and a program with plain arguments from a line that needs the shell. */
export function chooseChecker(given: string, cwd: string): CheckerChoice {
  const text = given.trim();
  if (text === '') throw new InputError('the checker is empty');
  const file = resolve(cwd, text);
  if (isFile(file)) {
    const isModule = MODULE_NAME.test(text) && readBytes(file, text).toString('latin1', 0, 2) !== '#!';
    return isModule
      ? { kind: 'module', text, file }
      : { kind: 'command', text, program: file, args: [], usesShell: false };
  }
  if (PLAIN_WORDS.test(text)) {
    const [program, ...args] = text.split(/ +/);
    return { kind: 'command', text, program, args, usesShell: false };
  }
  const script = `${text} "$@"`;
  // The shell's exit code for a syntax error would pass for a verdict.
  const { status, stderr } = spawnSync(SHELL, ['-n', '-c', script], { encoding: 'utf8' });
  if (status) throw cannotStart({ text }, stderr.trim());
  return { kind: 'command', text, program: SHELL, args: ['-c', script, 'sh'], usesShell: true };
}
