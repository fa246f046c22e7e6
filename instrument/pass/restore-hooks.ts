import { HOOK } from '../hook-names.js';
import { ts } from '../typescript.js';
import { type Binding, findCaptures } from './captures.js';
import { Edits } from './edits.js';
import { forEachNode, hasModifier, isAccess, isFunction, isSuper, memberName, writerOf } from './syntax.js';

const LOADING = `${HOOK.heap}.loading`;
/** These change an object in ways that comparing its values would miss. */
const REFLECTIVE = /^(definePropert(y|ies)|deleteProperty|setPrototypeOf|freeze|seal|preventExtensions)$/;

function watchCall(constants: readonly string[], variables: readonly string[]): string {
  const readers = constants.map((name) => `() => ${name}`);
  const cells = variables.map((name) => `[() => ${name}, ($$value) => { ${name} = $$value; }]`);
  return `${LOADING} && ${HOOK.heap}.watch([${readers.join(', ')}], [${cells.join(', ')}])`;
}

/** Where a statement can go that sees a binding each time that its scope is entered. */
function homeOf({ scope, captures }: Binding): ts.Node | undefined {
  if (isFunction(scope) || ts.isClassStaticBlockDeclaration(scope)) return scope.body;
  if (ts.isCatchClause(scope)) return scope.block;
  if (!ts.isIterationStatement(scope, false)) return scope;
  return captures.every(({ pos }) => pos >= scope.statement.pos) ? scope.statement : undefined;
}

/** False if one cannot be shown. */
function watchBindings(bindings: readonly Binding[], edits: Edits): boolean {
  const homes = new Map<ts.Node, Binding[]>();
  // A class shows its own instances.
  for (const binding of bindings.filter(({ scope }) => !ts.isPropertyDeclaration(scope))) {
    const home = homeOf(binding);
    if (!home) return false;
    // A switch has no room for a statement that always runs.
    if (ts.isCaseBlock(home)) edits.wrap(home.parent.expression, `${HOOK.heap}.hide(`, ')');
    else if (homes.get(home)?.push(binding) === undefined) homes.set(home, [binding]);
  }
  for (const [home, held] of homes) {
    const names = (assigned: boolean): string[] =>
      held.filter(({ isAssigned }) => isAssigned === assigned).map(({ name }) => name);
    edits.addStatement(home, `${watchCall(names(false), names(true))};`);
  }
  return true;
}

function watchClass({ members }: ts.ClassLikeDeclaration, capturingFields: ReadonlySet<ts.Node>, edits: Edits): void {
  const privateFields = (isStatic: boolean): string[] =>
    members
      .filter(ts.isPropertyDeclaration)
      .filter(
        (field) => ts.isPrivateIdentifier(field.name) && hasModifier(field, ts.SyntaxKind.StaticKeyword) === isStatic,
      )
      .map(({ name }) => `this.${name.getText()}`);
  edits.insert(members.pos, `static { ${HOOK.heap}.own(this); ${watchCall([], privateFields(true))}; }`);
  if (privateFields(false).length > 0 || members.some((member) => capturingFields.has(member)))
    edits.insert(members.pos, `#$$watched = ${watchCall(['this'], privateFields(false))};`);
}

/** A bound function and a proxy hide what they were made of. */
function watchParts(call: ts.CallExpression | ts.NewExpression, edits: Edits): void {
  edits.wrap(call, `${HOOK.heap}.own(`, ')');
  const callee = call.expression;
  const bound = isAccess(callee) && !isSuper(callee.expression) ? [callee.expression] : [];
  for (const part of [...bound, ...(call.arguments ?? [])])
    edits.wrap(ts.isSpreadElement(part) ? part.expression : part, `${HOOK.heap}.keep(`, ')');
}

/** False if the global is used in a way that hides changes from the runtime. */
function watchGlobal(name: ts.Identifier, edits: Edits): boolean {
  const { parent, text } = name;
  const call = (ts.isNewExpression(parent) || ts.isCallExpression(parent)) && parent.expression === name && parent;
  if (text === HOOK.defineProperty) edits.wrap(name, `${HOOK.heap}.reflecting(`, ')');
  else if (text === 'Proxy' && call) watchParts(call, edits);
  else if (text === 'Function' && call) edits.wrap(call, `${HOOK.heap}.hide(`, ')');
  else if (/^Weak(Map|Set)$/.test(text) && call)
    edits.wrap(call, `${HOOK.heap}.weak(`, `, ${call.arguments?.length ?? 0})`);
  else if (text === 'Object' || text === 'Reflect') {
    if (ts.isVariableDeclaration(parent))
      return ts.isObjectBindingPattern(parent.name) && !parent.name.elements.some(isReflectiveElement);
    if (!isAccess(parent) || parent.expression !== name) return true;
    const member = memberName(parent);
    if (member && REFLECTIVE.test(member) && !writerOf(parent)) edits.wrap(parent, `${HOOK.heap}.reflecting(`, ')');
    return member !== undefined;
  }
  return text !== 'eval';
}

function isReflectiveElement({ name, propertyName = name as ts.Identifier }: ts.BindingElement): boolean {
  return REFLECTIVE.test(propertyName.getText());
}

/**
 * Lets the runtime put a bundle's modules back as they were when they had loaded, by showing it all that closures,
 * private fields, bound functions, proxies and weak collections hold then. Undefined if that cannot be done.
 * No line is added, so that the source map stays good.
 */
export function withRestoreHooks(code: string): string | undefined {
  const source = ts.createSourceFile(
    'bundle.js',
    code,
    { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode: ts.JSDocParsingMode.ParseNone },
    true,
  );
  const edits = new Edits(source);
  const { bindings, globals } = findCaptures(source);
  if (!globals.every((name) => watchGlobal(name, edits)) || !watchBindings(bindings, edits)) return undefined;
  const capturing = new Set(bindings.map(({ scope }) => scope));
  forEachNode(source, (node) => {
    if (ts.isClassLike(node)) watchClass(node, capturing, edits);
    else if (
      ts.isCallExpression(node) &&
      !ts.isOptionalChain(node) &&
      isAccess(node.expression) &&
      memberName(node.expression) === 'bind'
    )
      watchParts(node, edits);
  });
  return edits.apply();
}
