import { ts } from 'ts-morph';
import { HOOK } from '../hook-names.js';
import type { Edits } from './edits.js';
import { forEachNode, hasModifier, isFunction, unwrapped } from './syntax.js';
import { isConstant } from './types.js';

/** Names of bindings, each with whether it can be assigned again. */
type Bindings = Map<string, boolean>;

function watchCall(bindings: Bindings): string {
  const readers = (assignable: boolean): string =>
    [...bindings].flatMap(([name, can]) => (can === assignable ? [`() => ${name}`] : [])).join(', ');
  return `${HOOK.state}.loading && ${HOOK.state}.watch([${readers(false)}], [${readers(true)}])`;
}

function isAssignable(declaration: ts.Declaration): boolean {
  const isVariable =
    ts.isVariableDeclaration(declaration) || ts.isBindingElement(declaration) || ts.isParameter(declaration);
  // Only JavaScript lets a function or a class be assigned to.
  return isVariable ? !isConstant(declaration) : /\.[cm]?jsx?$/.test(declaration.getSourceFile().fileName);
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

/** The closure that takes `node` out of `scope`: the outermost function or class between the two. */
function closureBetween(node: ts.Node, scope: (ancestor: ts.Node) => boolean): ts.Node | undefined {
  let closure: ts.Node | undefined;
  for (let ancestor = node.parent; ancestor && !scope(ancestor); ancestor = ancestor.parent) {
    if (isFunction(ancestor) || ts.isClassLike(ancestor)) closure = ancestor;
  }
  return closure;
}

/**
 * Shows the runtime every binding that can outlive the loading of a module: those of its top level, and those that
 * closures capture while it loads. Returns false if some cannot be shown.
 */
export function addStateHooks(source: ts.SourceFile, checker: ts.TypeChecker, edits: Edits): boolean {
  const homes = new Map<ts.Node, Bindings>();
  const watch = (home: ts.Node, name: string, assignable: boolean): void => {
    homes.set(home, (homes.get(home) ?? new Map()).set(name, assignable));
  };
  const watchedFields = new Set<ts.Node>();
  let isComplete = true;

  const visitName = (name: ts.Identifier): void => {
    const { parent } = name;
    if (ts.isPropertyAccessExpression(parent) && parent.name === name) return;
    const symbol = ts.isShorthandPropertyAssignment(parent)
      ? checker.getShorthandAssignmentValueSymbol(parent)
      : checker.getSymbolAtLocation(name);
    if (name.text === 'arguments' && ts.isArrowFunction(ts.findAncestor(name, isFunction) ?? name)) isComplete = false;
    const declaration = symbol?.valueDeclaration ?? symbol?.declarations?.[0];
    if (declaration?.getSourceFile() !== source || !holdsState(declaration)) return;
    if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient) return;
    if (ts.getNameOfDeclaration(declaration)?.getText() !== name.text) return;
    const holds = (ancestor: ts.Node): boolean =>
      ancestor !== declaration && ancestor.pos <= declaration.pos && declaration.end <= ancestor.end;
    const closure = closureBetween(name, holds);
    if (!closure) return;
    // A loop's header has bindings of its own, and no room for a statement.
    const home = homeOf(closure);
    const loop = ts.findAncestor(closure, (ancestor) => ancestor === home || ts.isIterationStatement(ancestor, false));
    if (loop && loop !== home && holds(loop)) isComplete = false;
    else watch(home, name.text, isAssignable(declaration));
  };

  const visitThis = (node: ts.Node): void => {
    const bindsThis = (ancestor: ts.Node): boolean =>
      (isFunction(ancestor) && !ts.isArrowFunction(ancestor)) || ts.isClassElement(ancestor);
    const closure = closureBetween(node, bindsThis);
    const owner = ts.findAncestor(node, bindsThis);
    if (!closure || !owner) return;
    if (!ts.isPropertyDeclaration(owner)) watch(homeOf(closure), 'this', false);
    else watchedFields.add(owner);
  };

  forEachNode(source, (node) => {
    if (ts.isIdentifier(node)) visitName(node);
    else if (node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword) visitThis(node);
  });
  for (const [name, declaration] of exportedBindings(source, checker)) watch(source, name, isAssignable(declaration));
  for (const [home, bindings] of homes) edits.addStatement(home, `${watchCall(bindings)};`);
  for (const field of watchedFields) watchOwner(field as ts.PropertyDeclaration, edits);
  for (const statement of source.statements.filter(ts.isExportAssignment)) {
    if (!isFunction(unwrapped(statement.expression))) edits.wrap(statement.expression, `${HOOK.state}.keep(`, ')');
  }
  return isComplete;
}

/** An arrow function in a field keeps its object alive. Naming it through a literal keeps its `name`. */
function watchOwner({ initializer, name }: ts.PropertyDeclaration, edits: Edits): void {
  const key = JSON.stringify(ts.isComputedPropertyName(name) ? '' : name.text);
  if (initializer) edits.wrap(initializer, `(${watchCall(new Map([['this', false]]))}, {${key}: `, `}[${key}])`);
}

/** Other modules can reach these without any closure of this one. */
function exportedBindings(source: ts.SourceFile, checker: ts.TypeChecker): [string, ts.Declaration][] {
  const module = checker.getSymbolAtLocation(source);
  return (module ? checker.getExportsOfModule(module) : []).flatMap((exported): [string, ts.Declaration][] => {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const declaration = symbol.valueDeclaration;
    if (declaration?.getSourceFile() !== source || !holdsState(declaration)) return [];
    if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient) return [];
    const name = ts.getNameOfDeclaration(declaration);
    return name ? [[name.getText(), declaration]] : [];
  });
}
