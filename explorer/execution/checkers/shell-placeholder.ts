import { ESCAPED_PLACEHOLDER, PLACEHOLDER } from '../../../tracer/placeholder.js';

const VARIABLE = 'afterimage_folder';

/** A script that takes the folder as its argument, so that a path with spaces or quotes stays one word. */
export function scriptWithFolder(text: string): string {
  /** The quotes and brackets that are open, innermost last. */
  const open: string[] = [];
  let script = `${VARIABLE}=$1; shift; `;
  for (let at = 0; at < text.length; at++) {
    const [character, innermost] = [text[at], open.at(-1)];
    if (text.startsWith(ESCAPED_PLACEHOLDER, at)) {
      script += PLACEHOLDER;
      at += ESCAPED_PLACEHOLDER.length - 1;
      continue;
    }
    if (text.startsWith(PLACEHOLDER, at)) {
      const reference = `\${${VARIABLE}}`;
      script += innermost === '"' ? reference : innermost === "'" ? `'"${reference}"'` : `"${reference}"`;
      at++;
      continue;
    }
    script += character;
    if (character === innermost) open.pop();
    else if (innermost === "'") continue;
    else if (character === '\\') script += text[++at] ?? '';
    else if (character === '(' && (innermost !== '"' || text[at - 1] === '$')) open.push(')');
    else if (character === '"' || character === '`' || (character === "'" && innermost !== '"')) open.push(character);
  }
  return script;
}
