import path from 'node:path';
import MagicString from 'magic-string';
import type { Splice } from '../program.js';
import { ts } from '../typescript.js';

interface Wrap {
  readonly start: number;
  readonly end: number;
  readonly before: string;
  readonly after: string;
}

/** Text to splice into one file. Of two wraps around the same text, the one asked for first goes outside. */
export class Edits {
  private readonly wraps: Wrap[] = [];
  private readonly prologues = new Map<ts.Node, string>();
  private readonly output: MagicString;

  constructor(private readonly source: ts.SourceFile) {
    this.output = new MagicString(source.text);
  }

  wrap(node: ts.Node, before: string, after: string): void {
    this.wraps.push({ start: node.getStart(this.source), end: node.end, before, after });
  }

  splice(splice: Splice): void {
    if (splice.replaces) this.output.update(splice.start, splice.end, splice.before + splice.after);
    else this.wraps.push(splice);
  }

  insert(offset: number, text: string): void {
    this.output.appendLeft(offset, text);
  }

  replace(node: ts.Node, text: string): void {
    this.output.update(node.getStart(this.source), node.end, text);
  }

  /** Runs a statement first in a block, a case, a loop's body or an arrow's expression, or last in a file. */
  addStatement(body: ts.Node, statement: string): void {
    this.prologues.set(body, (this.prologues.get(body) ?? '') + statement);
  }

  private placeStatements(): Wrap[] {
    const braces: Wrap[] = [];
    for (const [body, statements] of this.prologues) {
      if (ts.isSourceFile(body)) this.output.append(`\n;${statements}`);
      else if (ts.isBlock(body) || ts.isModuleBlock(body) || ts.isCaseClause(body) || ts.isDefaultClause(body)) {
        this.insert(body.statements.pos, statements);
      } else {
        const before = `{${statements}${ts.isArrowFunction(body.parent) ? 'return ' : ''}`;
        braces.push({ start: body.getStart(this.source), end: body.end, before, after: '}' });
      }
    }
    return braces;
  }

  /** The edited text. */
  apply(): string {
    const wraps = [...this.placeStatements(), ...this.wraps].sort((a, b) => a.start - b.start || b.end - a.end);
    for (const { start, end, before, after } of wraps) this.output.appendRight(start, before).prependLeft(end, after);
    return this.output.toString();
  }

  /** The edited text, with an inline source map. */
  finish(): string {
    const text = this.apply();
    const map = this.output.generateMap({ hires: 'boundary', source: path.basename(this.source.fileName) });
    return `${text}\n//# sourceMappingURL=${map.toUrl()}\n`;
  }
}
