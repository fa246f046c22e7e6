// Typed views and `Pm`'s methods tell the device what they read. Any other read needs a window on it, and the only ways to one
// are the members named here, so each access that may be of one is shown to the runtime.

import { HOOK } from '../hook-names.js';
import { ts } from '../typescript.js';
import type { Edits } from './edits.js';
import {
  type Access,
  argumentsOf,
  calleeOf,
  chainGoesOn,
  forEachNode,
  isAccess,
  isCall,
  memberName,
  qualifiedName,
  withWrappers,
  writerOf,
} from './syntax.js';
import type { Types } from './types.js';

const RAW_MEMBERS = new Set<string | undefined>(['buffer', 'bytes', 'view']);
/** These get at members without naming them, or copy a window with all that lies behind it. */
const REFLECTING_NAMES = new Set([
  'Reflect',
  'structuredClone',
  'serialize',
  'getOwnPropertyDescriptor',
  'getOwnPropertyDescriptors',
  '__lookupGetter__',
]);
const LISTING_CALLS = /^Object\.(values|entries)$/;
const VIEW_CONSTRUCTOR = /^((Big)?(Uint|Int|Float)\d+(Clamped)?Array|DataView)$/;

/** The expression that at once makes a smaller window of a member, or else the member itself. */
function narrowed(member: ts.Expression, name: string | undefined): ts.Expression {
  const node = withWrappers(member);
  const { parent } = node;
  if (name === 'buffer' && isCall(parent) && argumentsOf(parent)[0] === node) {
    const callee = calleeOf(parent);
    const isConstructor = ts.isNewExpression(parent) && ts.isIdentifier(callee) && VIEW_CONSTRUCTOR.test(callee.text);
    if (isConstructor || qualifiedName(callee) === 'Buffer.from') return parent;
  }
  const isSubarray = isAccess(parent) && parent.expression === node && memberName(parent) === 'subarray';
  return isSubarray && isCall(parent.parent) && calleeOf(parent.parent) === parent ? parent.parent : member;
}

function isValueUsed(member: ts.Expression): boolean {
  const node = withWrappers(member);
  const { parent } = node;
  return !writerOf(member) && !ts.isDeleteExpression(parent) && !(isCall(parent) && calleeOf(parent) === member);
}

/** A pattern has no expression to put a hook around. */
function destructuresRawMember(node: ts.Node, types: Types): boolean {
  const isBinding = ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent);
  const isAssigned = (ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node)) && writerOf(node.parent);
  if (!isBinding && !isAssigned) return false;
  const { name, propertyName = name } = node as ts.BindingElement;
  if (ts.isComputedPropertyName(propertyName)) return true;
  if (!RAW_MEMBERS.has((propertyName as ts.Identifier).text)) return false;
  return !ts.isIdentifier(name) || !types.isPrimitive(name);
}

function reflects(node: ts.Node): boolean {
  if (ts.isIdentifier(node)) return REFLECTING_NAMES.has(node.text);
  if (!isAccess(node) || !LISTING_CALLS.test(qualifiedName(node) ?? '')) return false;
  // There is no device while a module loads.
  return !isCall(node.parent) || calleeOf(node.parent) !== node || ts.findAncestor(node, isRunLater) !== undefined;
}

function isRunLater(node: ts.Node): boolean {
  return ts.isFunctionLike(node) || ts.isClassLike(node);
}

function mayBeRawMember(access: Access, types: Types): boolean {
  const name = memberName(access);
  const mayBeNamed =
    ts.isElementAccessExpression(access) && name === undefined
      ? !types.isNumber(access.argumentExpression)
      : RAW_MEMBERS.has(name);
  return mayBeNamed && isValueUsed(access) && !types.isPrimitive(access);
}

/** False if the file may get at the device in a way that has no hook. */
export function addReadHooks(source: ts.SourceFile, types: Types, edits: Edits): boolean {
  let isComplete = true;
  forEachNode(source, (node) => {
    if (destructuresRawMember(node, types) || reflects(node)) isComplete = false;
    if (!isAccess(node) || !mayBeRawMember(node, types)) return;
    const window = narrowed(node, memberName(node));
    if (chainGoesOn(window)) isComplete = false;
    else edits.wrap(window, `${HOOK.read}(`, ')');
  });
  return isComplete;
}
