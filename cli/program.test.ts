import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { COMMANDS } from './program.js';

const REFERENCE = readFileSync(new URL('../docs/reference/commands.md', import.meta.url), 'utf8');
const SECTIONS = new Map(REFERENCE.split(/^## /m).map((text) => [/^`?afterimage ([\w-]+)/.exec(text)?.[1], text]));

async function defined({ name, load }) {
  const command = new Command(name);
  (await load()).define(command);
  return command;
}

const flagsOf = (command) => command.options.filter((option) => !option.hidden).map((option) => option.long);
const flagsIn = (text) => text.match(/--[a-z][a-z-]*/g) ?? [];

test('the reference has a section for each command, and for no other', () => {
  expect([...SECTIONS.keys()].filter(Boolean).sort()).toEqual(COMMANDS.map(({ name }) => name).sort());
});

test.each(COMMANDS)('the reference names every flag of $name, and its help has examples', async (entry) => {
  const command = await defined(entry);
  const section = SECTIONS.get(entry.name) ?? '';
  // A section may leave the flags that it shares with `check` to a link.
  const documented = flagsIn(section.includes('(#afterimage-check)') ? section + SECTIONS.get('check') : section);
  expect(flagsOf(command).filter((flag) => !documented.includes(flag))).toEqual([]);

  const tabled = flagsIn((section.match(/^\| `-[^|]*/gm) ?? []).join(' '));
  expect(tabled.filter((flag) => !flagsOf(command).includes(flag))).toEqual([]);

  let help = '';
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  expect(help).toMatch(new RegExp(`Examples:.*afterimage ${entry.name}`, 's'));
});
