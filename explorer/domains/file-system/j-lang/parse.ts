import { InputError } from '../../../../annotations/input-error.js';
import type { FileWorkload } from '../operation.js';
import { Names } from './names.js';
import { Draft, isKeyword, readStatement } from './statements.js';
import { expandTemplate } from './template.js';
import { type Line, linesOf } from './words.js';

const SECTION = /^#\s*(define|declare|setup|run)$/i;
const TEMPLATE_HEADER = /^#\s*j2-lang$/i;
const WORKLOAD_FILE_NAME = /(^|[/\\])j2?-lang\d*$|\.j2?-?lang$/i;
const DOCUMENT_FILE_NAME = /(^|[/\\])(readme|license|licence|notice|changelog)[^/\\]*$|\.(md|rst|html?|sh|py)$/i;

function parseWorkload(lines: readonly Line[], name: string): FileWorkload {
  const names = new Names();
  const draft = new Draft();
  let section: string | undefined;
  let isWorkload = false;
  for (const line of lines) {
    section = SECTION.exec(line.text)?.[1].toLowerCase() ?? section;
    isWorkload ||= section === 'run';
    const words = line.words();
    if (words.length === 0) continue;
    if (section === 'define' || section === 'declare') {
      // Otherwise a forgotten "# run" would turn every statement into a declaration, and nothing would be tested.
      if (words.length > 1) line.fail(`"# ${section}" takes one word on each line; statements go under "# run"`);
      if (section === 'define') names.define(words[0], line);
    } else {
      isWorkload = true;
      readStatement(draft, words, line, names);
    }
  }
  if (!isWorkload) throw new InputError(`${name}: there is no "# run" section and no statement`);
  return draft.finish(name);
}

/** Reads any dialect of j-lang, or a J2-lang template, which stands for many workloads. */
export function parse(text: string, name: string): FileWorkload[] {
  const lines = linesOf(text, name);
  return TEMPLATE_HEADER.test(lines[0]?.text ?? '') ? expandTemplate(lines, name) : [parseWorkload(lines, name)];
}

export function looksLikeWorkload(text: string, fileName: string): boolean {
  if (WORKLOAD_FILE_NAME.test(fileName)) return true;
  if (DOCUMENT_FILE_NAME.test(fileName)) return false;
  const lines = linesOf(text, fileName).map((line) => line.text);
  if (lines.some((line) => SECTION.test(line) || TEMPLATE_HEADER.test(line))) return true;
  const statements = lines.filter((line) => !line.startsWith('#'));
  const known = statements.filter((line) => isKeyword(line.replace(/^try\s+/i, '').split(/\s/)[0]));
  return known.length > 0 && known.length * 2 >= statements.length;
}
