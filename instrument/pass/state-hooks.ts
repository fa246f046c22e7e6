import { HOOK } from '../hook-names.js';
import { ts } from '../typescript.js';
import type { Edits } from './edits.js';
import { forEachNode, hasModifier, isErased, isFunction, isSuper, unwrapped, writerOf } from './syntax.js';
import type { Types } from './types.js';

function watchCall(constants: readonly string[], variables: readonly string[]): string {
  const readers = (names: readonly string[]): string => names.map((name) => `() => ${name}`).join(', ');
  return `${HOOK.state}.loading && ${HOOK.state}.watch([${readers(constants)}], [${readers(variables)}])`;
}

const ITERATING_METHODS = new Set([
  ...['from', 'map', 'flatMap', 'filter', 'forEach', 'reduce', 'some', 'every', 'sort', 'toSorted'],
  ...['find', 'findIndex', 'findLast', 'findLastIndex'],
]);

function symbolOf(name: ts.Identifier, checker: ts.TypeChecker): ts.Symbol | undefined {
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent) && parent.name === name) return undefined;
  return ts.isShorthandPropertyAssignment(parent) && parent.name === name
    ? checker.getShorthandAssignmentValueSymbol(parent)
    : checker.getSymbolAtLocation(name);
}

/** Whether it is a callback that a built-in method runs at once and then forgets. */
function isTransient(closure: ts.Node, types: Types): boolean {
  const { parent } = closure;
  if (!ts.isArrowFunction(closure) || !ts.isCallExpression(parent)) return false;
  const callee = parent.expression;
  if (!ts.isPropertyAccessExpression(callee) || !ITERATING_METHODS.has(callee.name.text)) return false;
  return parent.arguments[callee.name.text === 'from' ? 1 : 0] === closure && types.isBuiltin(callee);
}

function holdsState(declaration: ts.Declaration): boolean {
  if (ts.isEnumDeclaration(declaration)) return !hasModifier(declaration, ts.SyntaxKind.ConstKeyword);
  const imported = ts.findAncestor(declaration, ts.isImportDeclaration);
  if (imported) return /\.json['"]$/.test(imported.moduleSpecifier.getText());
  return (
    ts.isVariableDeclaration(declaration) ||
    ts.isBindingElement(declaration) ||
    ts.isParameter(declaration) ||
    ts.isFunctionDeclaration(declaration) ||
    ts.isClassDeclaration(declaration) ||
    ts.isModuleDeclaration(declaration)
  );
}

/** The nearest place around a closure where a statement can go and see what the closure sees. */
function homeOf(closure: ts.Node): ts.Node {
  for (let node = closure; ; node = node.parent) {
    const { parent } = node;
    if (ts.isSourceFile(parent) || ts.isBlock(parent) || ts.isModuleBlock(parent)) return parent;
    if (ts.isCaseOrDefaultClause(parent) && ts.isStatement(node)) return parent;
    if (ts.isIterationStatement(parent, false) && parent.statement === node) return node;
    if (isFunction(parent) && (parent.body === node || ts.isParameter(node))) return parent.body;
  }
}

/** Finds the bindings of one file that can outlive its loading, and a place from which to show each. */
class BindingFinder {
  readonly homes = new Map<ts.Node, Map<string, ts.Declaration | undefined>>();
  /** Class fields whose arrow functions keep `this` alive. */
  readonly fields = new Set<ts.PropertyDeclaration>();
  readonly assigned = new Set<ts.Declaration | undefined>();
  isComplete = true;

  constructor(
    private readonly source: ts.SourceFile,
    private readonly checker: ts.TypeChecker,
    private readonly types: Types,
  ) {
    forEachNode(source, (node) => {
      if (ts.isIdentifier(node)) this.visitName(node);
      else if (node.kind === ts.SyntaxKind.ThisKeyword || isSuper(node)) this.visitThis(node);
    });
    const module = checker.getSymbolAtLocation(source);
    // Other modules can reach these without any closure of this one.
    for (const exported of module ? checker.getExportsOfModule(module) : []) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const name = this.bindingName(symbol.valueDeclaration);
      if (name !== undefined) this.add(source, name, symbol.valueDeclaration);
    }
  }

  private add(home: ts.Node, name: string, declaration?: ts.Declaration): void {
    this.homes.set(home, (this.homes.get(home) ?? new Map()).set(name, declaration));
  }

  /** Undefined unless it declares a binding of this file that exists at run time. */
  private bindingName(declaration: ts.Declaration | undefined): string | undefined {
    if (declaration?.getSourceFile() !== this.source || !holdsState(declaration)) return undefined;
    const name = ts.getNameOfDeclaration(declaration)?.getText();
    return name === 'this' || ts.findAncestor(declaration, isErased) ? undefined : name;
  }

  /** The outermost lasting function or class between a node and the ancestor that ends the search. */
  private closureAround(node: ts.Node, isEnd: (ancestor: ts.Node) => boolean): ts.Node | undefined {
    let closure: ts.Node | undefined;
    for (let ancestor = node.parent; ancestor && !isEnd(ancestor); ancestor = ancestor.parent) {
      if (ts.isClassLike(ancestor) || (isFunction(ancestor) && !isTransient(ancestor, this.types))) closure = ancestor;
    }
    return closure;
  }

  private visitName(name: ts.Identifier): void {
    if (name.text === 'arguments' && ts.isArrowFunction(ts.findAncestor(name, isFunction) ?? name)) {
      this.isComplete = false;
    }
    const symbol = symbolOf(name, this.checker);
    const declaration = symbol?.valueDeclaration ?? symbol?.declarations?.[0];
    if (!declaration || this.bindingName(declaration) !== name.text) return;
    if (writerOf(name)) this.assigned.add(declaration);
    const holds = (ancestor: ts.Node): boolean =>
      ancestor !== declaration && ancestor.pos <= declaration.pos && declaration.end <= ancestor.end;
    const closure = this.closureAround(name, holds);
    if (!closure) return;
    const home = homeOf(closure);
    // A loop's header has bindings of its own, and no room for a statement.
    const loop = ts.findAncestor(closure, (ancestor) => ancestor === home || ts.isIterationStatement(ancestor, false));
    if (loop && loop !== home && holds(loop)) this.isComplete = false;
    else this.add(home, name.text, declaration);
  }

  private visitThis(node: ts.Node): void {
    const bindsThis = (ancestor: ts.Node): boolean =>
      (isFunction(ancestor) && !ts.isArrowFunction(ancestor)) || ts.isClassElement(ancestor);
    const closure = this.closureAround(node, bindsThis);
    const owner = ts.findAncestor(node, bindsThis);
    if (!closure || !owner) return;
    if (ts.isPropertyDeclaration(owner)) this.fields.add(owner);
    else this.add(homeOf(closure), 'this');
  }
}

/**
 * Shows the runtime every binding that can outlive the loading of a module: those of its top level, and those that
 * closures capture while it loads. Returns false if some cannot be shown.
 */
export function addStateHooks(source: ts.SourceFile, checker: ts.TypeChecker, types: Types, edits: Edits): boolean {
  const { homes, fields, assigned, isComplete } = new BindingFinder(source, checker, types);
  for (const [home, bindings] of homes) {
    const names = [...bindings.keys()];
    const variables = names.filter((name) => assigned.has(bindings.get(name)));
    const constants = names.filter((name) => !variables.includes(name));
    edits.addStatement(home, `${watchCall(constants, variables)};`);
  }
  for (const field of fields) watchOwner(field, edits);
  for (const { expression } of source.statements.filter(ts.isExportAssignment)) {
    if (!isFunction(unwrapped(expression))) edits.wrap(expression, `${HOOK.state}.keep(`, ')');
  }
  return isComplete;
}

/** An arrow function in a field keeps its object alive. Naming it through a literal keeps its `name`. */
function watchOwner({ initializer, name }: ts.PropertyDeclaration, edits: Edits): void {
  const key = JSON.stringify(ts.isComputedPropertyName(name) ? '' : name.text);
  if (initializer) edits.wrap(initializer, `(${watchCall(['this'], [])}, {${key}: `, `}[${key}])`);
}
