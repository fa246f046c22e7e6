// A call of node:fs in someone's source, and how to have more done once it has finished.

import type { Insertion } from '../../program.js';
import { ts } from '../../typescript.js';
import { insertionAt, oneLine, type Place, type SourceTrees, siblingsOf } from '../source-tree.js';
import { importsOf } from './imports.js';
import { after, before, linesAfter } from './statements.js';

type Form = 'sync' | 'awaited' | 'promise' | 'callback';

function isOfCallbackModule({ expression }: ts.CallExpression): boolean {
  const imports = expression.getSourceFile().statements.flatMap(importsOf);
  const owner = ts.isPropertyAccessExpression(expression) ? expression.expression.getText() : undefined;
  return imports.some(
    ({ module, whole, named }) =>
      /^(graceful-)?fs$/.test(module) && (owner ? owner === whole : [...named.values()].includes(expression.getText())),
  );
}

function formOf(call: ts.CallExpression): Form {
  if (/Sync$/.test(call.expression.getText())) return 'sync';
  if (ts.isAwaitExpression(call.parent)) return 'awaited';
  const last = call.arguments.at(-1);
  return (last && ts.isFunctionLike(last)) || isOfCallbackModule(call) ? 'callback' : 'promise';
}

export class FileCall {
  readonly form: Form;
  /** Without `Sync`. */
  readonly name: string;
  /** Without a callback. */
  readonly arguments: readonly ts.Expression[];

  constructor(readonly node: ts.CallExpression) {
    this.form = formOf(node);
    this.name = /(\w*?)(Sync)?$/.exec(node.expression.getText())?.[1] ?? '';
    this.arguments = this.form === 'callback' ? node.arguments.slice(0, -1) : node.arguments;
  }

  static at(trees: SourceTrees, place: Place): FileCall | undefined {
    const node = trees.nodesAt(place).find(ts.isCallExpression);
    return node && new FileCall(node);
  }

  get givesPromise(): boolean {
    return this.form === 'awaited' || this.form === 'promise';
  }

  argument(index: number): string | undefined {
    return this.arguments[index] && oneLine(this.arguments[index]);
  }

  /** What it is a method of, as in `handle.write()`. */
  get receiver(): string | undefined {
    return ts.isPropertyAccessExpression(this.node.expression) ? oneLine(this.node.expression.expression) : undefined;
  }

  /** Adds `flush: true` to the options of `writeFile`, `appendFile` or `createWriteStream`. */
  flushing(): Insertion[] {
    const [required, options] = this.name === 'createWriteStream' ? this.node.arguments : this.arguments.slice(1);
    if (!options) return [after(required, ', { flush: true }')];
    if (ts.isStringLiteralLike(options)) return [before(options, '{ encoding: '), after(options, ', flush: true }')];
    const properties = ts.isObjectLiteralExpression(options) ? options.properties : [];
    // A second key of that name would not compile, and a repair can only insert.
    const flush = properties.find(({ name }) => name?.getText() === 'flush');
    if (flush && ts.isShorthandPropertyAssignment(flush)) return [after(flush, ': true')];
    if (flush && ts.isPropertyAssignment(flush))
      return [before(flush.initializer, 'true || ('), after(flush.initializer, ')')];
    const last = properties.at(-1);
    return last ? [after(last, ', flush: true')] : [before(options, '{ ...'), after(options, ', flush: true }')];
  }

  /** `steps` are calls that give promises just if this one does. */
  followedBy(steps: readonly string[]): Insertion[] {
    if (steps.length === 0) return [];
    if (this.form === 'callback') return this.inCallback(steps);
    const whole = this.form === 'awaited' ? this.node.parent : this.node;
    const lines = steps.map((step) => `${this.form === 'awaited' ? 'await ' : ''}${step};`);
    const statement = this.form === 'promise' ? undefined : statementEndingWith(whole);
    if (statement && siblingsOf(statement)) return [linesAfter(statement, ...lines)];
    const body = statement ?? (this.form === 'sync' && ts.isArrowFunction(whole.parent) ? whole : undefined);
    if (body)
      return [before(body, '{ '), after(body, `${body.getText().endsWith(';') ? '' : ';'} ${lines.join(' ')} }`)];
    if (this.form === 'sync') return [before(whole, '('), after(whole, `, ${steps.join(', ')})`)];
    return [after(this.node, steps.map((step) => `.then(() => ${step})`).join(''))];
  }

  private inCallback(steps: readonly string[]): Insertion[] {
    const callback = this.node.arguments[this.node.arguments.length - 1];
    const code = `{ ${steps.join('; ')}; }`;
    const isLiteral = ts.isArrowFunction(callback) || ts.isFunctionExpression(callback);
    if (isLiteral && ts.isBlock(callback.body) && callback.parameters.length > 0) {
      const guarded = ` if (!${callback.parameters[0].name.getText()}) ${code}`;
      return [insertionAt(callback.getSourceFile(), callback.body.getStart() + 1, guarded)];
    }
    return [
      before(callback, `(failure, ...rest) => { if (!failure) ${code} (`),
      after(callback, ')(failure, ...rest); }'),
    ];
  }
}

/** The statement of which an expression is the last thing to be done. */
function statementEndingWith(expression: ts.Node): ts.Node | undefined {
  const { parent } = expression;
  if (ts.isExpressionStatement(parent)) return parent;
  if (ts.isBinaryExpression(parent) && parent.right === expression && ts.isExpressionStatement(parent.parent)) {
    const kind = parent.operatorToken.kind;
    return kind === ts.SyntaxKind.EqualsToken || kind === ts.SyntaxKind.PlusEqualsToken ? parent.parent : undefined;
  }
  const statement = ts.isVariableDeclaration(parent) ? parent.parent.parent : undefined;
  return statement && ts.isVariableStatement(statement) ? statement : undefined;
}
