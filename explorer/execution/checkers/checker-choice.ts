import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../../annotations/input-error.js';
import { hasPlaceholder, PLACEHOLDER, withFolder } from '../../../tracer/placeholder.js';
import { readBytes } from '../../contract/text-file.js';
import { scriptWithFolder } from './shell-placeholder.js';

const SHELL = '/bin/sh';
const PLAIN_WORDS = /^[\w./+-]+( +[\w./+=:,@%-]+)*$/;
const MODULE_NAME = /\.[cm]?js$/;

export interface CommandChecker {
  readonly kind: 'command';
  readonly text: string;
  readonly usesShell: boolean;
  /** The program and its arguments. */
  wordsFor(image: string): string[];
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

/** The image's path follows `words`. */
function commandOf(text: string, words: readonly string[], usesShell = false): CommandChecker {
  return { kind: 'command', text, usesShell, wordsFor: (image) => [...words, image] };
}

function shellCommandOf(text: string, script: string): CommandChecker {
  // The shell's exit code for a syntax error would pass for a verdict.
  const { status, stderr } = spawnSync(SHELL, ['-n', '-c', script], { encoding: 'utf8' });
  if (status) throw cannotStart({ text }, stderr.trim());
  return commandOf(text, [SHELL, '-c', script, 'sh'], true);
}

/** Tells a module from a program, and a program with plain arguments from a line that needs the shell. */
export function chooseChecker(given: string, cwd: string): CheckerChoice {
  const text = given.trim();
  if (text === '') throw new InputError('the checker is empty');
  const file = resolve(cwd, text);
  if (isFile(file)) {
    const isModule = MODULE_NAME.test(text) && readBytes(file, text).toString('latin1', 0, 2) !== '#!';
    return isModule ? { kind: 'module', text, file } : commandOf(text, [file]);
  }
  return PLAIN_WORDS.test(text) ? commandOf(text, text.split(/ +/)) : shellCommandOf(text, `${text} "$@"`);
}

/** For images that are folders. `{}` stands for the image, and a JavaScript file is run as a program. */
export function chooseFolderChecker(given: string, cwd: string): CommandChecker {
  const text = given.trim();
  if (!hasPlaceholder(text)) {
    const checker = chooseChecker(text, cwd);
    return checker.kind === 'module' ? commandOf(text, [process.execPath, checker.file]) : checker;
  }
  if (!PLAIN_WORDS.test(text.replaceAll(PLACEHOLDER, '/'))) return shellCommandOf(text, scriptWithFolder(text));
  return { kind: 'command', text, usesShell: false, wordsFor: (image) => withFolder(text.split(/ +/), image) };
}
