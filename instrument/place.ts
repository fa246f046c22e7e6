import path from 'node:path';

/** A file's name for a message: relative to the working directory if it lies below it. */
export function displayPath(file: string): string {
  const relative = path.relative(process.cwd(), file);
  return relative === '' || relative.startsWith('..') ? file : relative;
}

export function displayPlace(file: string, line: number, column: number): string {
  return `${displayPath(file)}:${line}:${column}`;
}

/** The `SourceFile.path` of a file. */
export function sourcePath(root: string, file: string): string {
  return path.relative(root, file).split(path.sep).join('/');
}

/** The offset of a line and a column, both from 1, or undefined if the text has no such place. */
export function offsetOf(text: string, line: number, column: number): number | undefined {
  const lines = text.split('\n');
  if (!Number.isInteger(column) || column < 1 || !(column <= lines[line - 1]?.length + 1)) return undefined;
  return lines.slice(0, line - 1).reduce((offset, earlier) => offset + earlier.length + 1, column - 1);
}
