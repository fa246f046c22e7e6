import type { ModuleState } from '../program.js';
import { ts } from '../typescript.js';
import {
  calleeOf,
  forEachNode,
  hasModifier,
  isAccess,
  isFunction,
  memberName,
  qualifiedName,
  unwrapped,
  writerOf,
} from './syntax.js';
import type { Types } from './types.js';

const { SyntaxKind } = ts;
const REFLECTION = /^(Object|Reflect)\.(definePropert(y|ies)|setPrototypeOf|set|deleteProperty)$/;

/** State that no walk of the heap can see, some of it in variables that the bundler makes up. */
function hidesState(node: ts.Node, types: Types): boolean {
  if (ts.isDecorator(node) || hasModifier(node, SyntaxKind.AccessorKeyword)) return true;
  if (ts.isPropertyDeclaration(node) && hasModifier(node, SyntaxKind.StaticKeyword)) {
    return ts.isPrivateIdentifier(node.name) || (ts.isClassDeclaration(node.parent) && !node.parent.name);
  }
  if (ts.isExportDeclaration(node)) return /\.json['"]$/.test(node.moduleSpecifier?.getText() ?? '');
  if (isAccess(node)) return /^(exports\.|module\.exports$)/.test(qualifiedName(node) ?? '');
  if (!ts.isCallExpression(node)) return false;
  const callee = calleeOf(node);
  if (callee.kind === SyntaxKind.ImportKeyword) return true;
  if (ts.isIdentifier(callee)) return callee.text === 'eval' || callee.text === 'require';
  // A streaming TextDecoder keeps the start of a character.
  return isAccess(callee) && memberName(callee) === 'decode' && node.arguments.length > 1 && types.isBuiltin(callee);
}

function isFunctionOrPrototype(node: ts.Expression, types: Types): boolean {
  const inner = unwrapped(node);
  return (isAccess(inner) && memberName(inner) === 'prototype') || types.mayBeFunction(node);
}

/** Whether it may change an object in a way that comparing the enumerable properties of data would miss. */
function reflects(node: ts.Node, types: Types): boolean {
  if (ts.isCallExpression(node)) {
    const name = qualifiedName(calleeOf(node)) ?? '';
    const [first] = node.arguments;
    return REFLECTION.test(name) || (name === 'Object.assign' && !!first && isFunctionOrPrototype(first, types));
  }
  if (!isAccess(node) || !writerOf(node)) return false;
  const hasSymbolKey = ts.isElementAccessExpression(node) && types.isSymbol(node.argumentExpression);
  return hasSymbolKey || isFunctionOrPrototype(node.expression, types);
}

export function moduleStateOf(source: ts.SourceFile, types: Types): ModuleState {
  let state: ModuleState = 'data';
  forEachNode(source, (node) => {
    if (hidesState(node, types)) state = 'opaque';
    else if (state === 'data' && reflects(node, types) && ts.findAncestor(node, isFunction)) state = 'reflective';
  });
  return state;
}
