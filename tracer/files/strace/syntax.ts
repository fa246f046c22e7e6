// The arguments of a call, as strace prints them with -y -xx -X raw: each byte of a string or a path is \xNN, so
// neither holds anything that could pass for syntax.

const ESCAPE_LENGTH = 4;
const [QUOTE, COMMA, LESS] = [...'",<'].map((character) => character.charCodeAt(0));
const NESTING = new Int8Array(128);
for (const opener of '([{') NESTING[opener.charCodeAt(0)] = 1;
for (const closer of ')]}') NESTING[closer.charCodeAt(0)] = -1;

export function splitArguments(text: string): string[] {
  const parts: string[] = [];
  let [start, depth] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE || code === LESS) at = Math.max(at, text.indexOf(code === QUOTE ? '"' : '>', at + 1));
    else if (code !== COMMA) depth += NESTING[code];
    else if (depth === 0) {
      parts.push(text.slice(start, at).trim());
      start = at + 1;
    }
  }
  parts.push(text.slice(start).trim());
  return parts;
}

/** The number that a text starts with, in C's three bases. NaN if there is none. */
export function numberOf(text = ''): number {
  if (text[0] !== '0') return Number.parseInt(text, 10);
  return Number.parseInt(text, text[1] === 'x' ? 16 : 8);
}

/** The number of `name=` in a struct or a list of named arguments. */
export function fieldOf(text: string, name: string): number {
  const value = new RegExp(`\\b${name}=([\\w|-]+)`).exec(text)?.[1];
  return value === undefined ? Number.NaN : value.split('|').reduce((sum, part) => sum + (numberOf(part) || 0), 0);
}

const digitOf = (code: number): number => (code & 15) + 9 * (code >> 6);

function decoded(text: string, start: number, end: number): Buffer {
  const bytes = Buffer.allocUnsafe(Math.floor((end - start) / ESCAPE_LENGTH));
  for (let index = 0, at = start + 2; index < bytes.length; index++, at += ESCAPE_LENGTH) {
    bytes[index] = (digitOf(text.charCodeAt(at)) << 4) | digitOf(text.charCodeAt(at + 1));
  }
  return bytes;
}

/** The strings in an argument, joined: one for a buffer, and one for each part of an iovec. */
export function bytesOf(argument: string): Buffer {
  const parts: Buffer[] = [];
  for (let start = argument.indexOf('"'); start >= 0; ) {
    const end = argument.indexOf('"', start + 1);
    if (end < 0) break;
    parts.push(decoded(argument, start + 1, end));
    start = argument.indexOf('"', end + 1);
  }
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

export function pathOf(argument: string): string {
  return bytesOf(argument).toString('latin1');
}

/** The path that -y puts after a descriptor, if it is that of a file or a directory. */
export function annotationOf(descriptor = ''): string | undefined {
  const start = descriptor.indexOf('<\\x2f');
  return start < 0 ? undefined : decoded(descriptor, start + 1, descriptor.indexOf('>', start)).toString('latin1');
}
