// Which variables of a bundle its closures keep alive. The bundle is strict JavaScript, so no type checker is needed.
import { ts } from '../typescript.js';
import { isFunction, writerOf } from './syntax.js';

export interface Binding {
  readonly name: string;
  /** The file, function, block, loop, switch or catch clause that declares it. */
  readonly scope: ts.Node;
  isAssigned: boolean;
  /** Its uses in other functions than the one that declares it. */
  readonly captures: ts.Node[];
}

export interface Captures {
  /** Those that are captured. `this` and `arguments` count as bindings of the function or field that they belong to. */
  readonly bindings: readonly Binding[];
  /** The uses of names that the bundle does not declare. */
  readonly globals: readonly ts.Identifier[];
}

interface Scope {
  readonly node: ts.Node;
  readonly outer: Scope | undefined;
  /** The function, or what runs as one, that it is part of. */
  readonly owner: ts.Node;
  readonly names: Map<string, Binding>;
}

function runsApart(node: ts.Node): boolean {
  return isFunction(node) || ts.isPropertyDeclaration(node) || ts.isClassStaticBlockDeclaration(node);
}

function opensScope(node: ts.Node): boolean {
  if (ts.isBlock(node)) return !runsApart(node.parent);
  return ts.isIterationStatement(node, false) || ts.isCaseBlock(node) || ts.isCatchClause(node);
}

function isUse(name: ts.Identifier): boolean {
  const parent = name.parent as ts.Node & { name?: ts.Node; propertyName?: ts.Node; label?: ts.Node };
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  return parent.name !== name && parent.propertyName !== name && parent.label !== name;
}

function declare(scope: Scope, name: string): void {
  if (!scope.names.has(name)) scope.names.set(name, { name, scope: scope.node, isAssigned: false, captures: [] });
}

function declareVariable(
  scope: Scope,
  declaration: ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement,
): void {
  if (!ts.isIdentifier(declaration.name)) return;
  const root = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
  const isHoisted = ts.isVariableDeclarationList(root.parent) && !(root.parent.flags & ts.NodeFlags.BlockScoped);
  let home = scope;
  while (isHoisted && home.outer && home.node !== home.owner) home = home.outer;
  declare(home, declaration.name.text);
}

export function findCaptures(source: ts.SourceFile): Captures {
  const uses: [name: string, node: ts.Node, scope: Scope][] = [];
  const visit = (node: ts.Node, outer: Scope): void => {
    if (ts.isIdentifier(node)) {
      if (isUse(node)) uses.push([node.text, node, outer]);
      return;
    }
    if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword)
      uses.push(['this', node, outer]);
    if ((ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)) && node.name) declare(outer, node.name.text);
    if (ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node))
      declareVariable(outer, node);
    const isApart = runsApart(node);
    const scope =
      isApart || opensScope(node) ? { node, outer, owner: isApart ? node : outer.owner, names: new Map() } : outer;
    if (isApart && !ts.isArrowFunction(node)) for (const name of ['this', 'arguments']) declare(scope, name);
    if (ts.isFunctionExpression(node) && node.name) declare(scope, node.name.text);
    ts.forEachChild(node, (child) => visit(child, scope));
  };
  visit(source, { node: source, outer: undefined, owner: source, names: new Map() });

  const bindings: Binding[] = [];
  const globals: ts.Identifier[] = [];
  for (const [name, node, scope] of uses) {
    let home: Scope | undefined = scope;
    while (home && !home.names.has(name)) home = home.outer;
    const binding = home?.names.get(name);
    if (!binding && ts.isIdentifier(node)) globals.push(node);
    if (!binding || home?.owner === scope.owner) continue;
    if (binding.captures.push(node) === 1) bindings.push(binding);
    // Once its own function has returned, only a closure can assign to it.
    binding.isAssigned ||= ts.isIdentifier(node) && writerOf(node) !== undefined;
  }
  return { bindings, globals };
}
