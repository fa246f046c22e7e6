import type { SiteKind } from '../../tracer/site.js';
import { ARGUMENT_WRITERS, ATOMIC_WRITERS, RECEIVER_WRITERS } from '../hook-names.js';
import { ts } from '../typescript.js';
import {
  type Access,
  argumentsOf,
  type Call,
  calleeOf,
  type FunctionNode,
  isAccess,
  isCall,
  isFunction,
  isSuper,
  memberName,
  qualifiedName,
  unwrapped,
  writerOf,
} from './syntax.js';
import { isConstant, originOf, type Types } from './types.js';

/** What a call or a member access may do that the trace must know of. */
export interface Effect {
  readonly node: Call | Access;
  readonly kind: SiteKind;
  /** Whether the code that it runs needs `paths.current` to name this site. */
  readonly setsPath: boolean;
  /** The hook that stands between it and memory that may be the device. */
  readonly guard?: 'elements' | 'methods' | 'anyMethod' | 'traced';
  /** All that it can run, if that is known: functions, and methods by name, since any of them may be overridden. */
  readonly callees?: readonly (FunctionNode | string)[];
}

type Verdict = Omit<Effect, 'node'>;

const UNKNOWN_CALL: Verdict = { kind: 'call', setsPath: true };
const PM_STORES = [
  ...['writeU8', 'writeU16', 'writeU32', 'writeU64', 'write', 'copy', 'fill', 'writeNonTemporal', 'fillNonTemporal'],
  ...['atomic', 'compareAndSwap', 'exchange', 'fetchAdd'],
];
const API_SITES = new Map<string, SiteKind>([
  ...PM_STORES.map((name) => [`Pm.${name}`, 'store'] as const),
  ['IntegerArrayView.set', 'store'],
  ['Pm.flush', 'flush'],
  ['Pm.clflush', 'flush'],
  ['Pm.fence', 'fence'],
  ['Pm.persist', 'persist'],
  ['Struct.at', 'view'],
  ['Layout.at', 'view'],
]);
/** The API's other interfaces are implemented by targets, or may be. */
const INERT_INTERFACES = new Set(['Pm', 'Struct', 'Layout', 'ArrayView']);
const INDIRECT_CALLS = new Set(['call', 'apply', 'bind']);
const RESUMING_CALLS = new Set(['next', 'return', 'throw']);
const FAULTING_CALLS = new Set(['console.error', 'process.exit', 'process.abort', 'process.kill', 'exit', 'abort']);
/** These have a site whatever their callbacks do, which names them if they are left pending. */
const SCHEDULING_CALLS = new Set([
  ...['Promise', 'withResolvers', 'then', 'catch', 'finally'],
  ...['setTimeout', 'setInterval', 'setImmediate', 'queueMicrotask', 'nextTick'],
]);
const SCHEDULING_MODULES = /\/(timers|(timers|fs)\/promises)\.d\.ts$/;
const RANDOM_FILLS = new Set(['getRandomValues', 'randomFillSync']);
const ATOMIC_CALLS = new Set(ATOMIC_WRITERS.map((name) => `Atomics.${name}`));

function nameOf(callee: ts.Expression): string | undefined {
  if (isAccess(callee)) return memberName(callee);
  return ts.isIdentifier(callee) ? callee.text : undefined;
}

function apiCall(declaration: ts.Declaration, name: string | undefined): Verdict | undefined {
  if (!ts.isInterfaceDeclaration(declaration.parent)) return undefined;
  const owner = declaration.parent.name.text;
  const kind = API_SITES.get(`${owner}.${name}`);
  if (kind) return { kind, setsPath: true };
  return INERT_INTERFACES.has(owner) || name === 'now' ? undefined : UNKNOWN_CALL;
}

/** The functions that an expression may stand for, if they are known. */
function calleesOf(node: ts.Expression, types: Types): (FunctionNode | string)[] | undefined {
  if (isFunction(node)) return [node];
  const declarations = types.declarationsOf(node);
  const name = nameOf(node);
  const isOwn = (declaration: ts.Node): boolean => !declaration.getSourceFile().isDeclarationFile;
  if (name === undefined || declarations.length === 0 || !declarations.every(isOwn)) return undefined;
  if (declarations.every(ts.isMethodDeclaration) || declarations.every(ts.isAccessor)) return [name];
  const [first] = declarations;
  if (ts.isVariableDeclaration(first) && isConstant(first) && first.initializer) {
    const value = unwrapped(first.initializer);
    return isFunction(value) ? [value] : undefined;
  }
  const bodies = declarations.filter(isFunction).filter((body) => ts.isFunctionDeclaration(body));
  return bodies.length > 0 ? bodies : undefined;
}

/** A built-in reaches the target's code only through the callbacks that it is given. */
function builtinCall(call: Call, name: string | undefined, types: Types): Verdict | undefined {
  if (FAULTING_CALLS.has(qualifiedName(calleeOf(call)) ?? name ?? '')) return UNKNOWN_CALL;
  if (name !== undefined && (INDIRECT_CALLS.has(name) || RESUMING_CALLS.has(name))) return UNKNOWN_CALL;
  const module = types.declarationsOf(calleeOf(call))[0].getSourceFile().fileName;
  if (SCHEDULING_CALLS.has(name ?? '') || SCHEDULING_MODULES.test(module)) return UNKNOWN_CALL;
  const callbacks = argumentsOf(call).filter((argument) => types.mayBeFunction(argument));
  if (callbacks.length === 0 || qualifiedName(calleeOf(call))?.startsWith('Math.')) return undefined;
  const callees = callbacks.map((callback) => calleesOf(unwrapped(callback), types));
  return callees.every((known) => known !== undefined) ? { ...UNKNOWN_CALL, callees: callees.flat() } : UNKNOWN_CALL;
}

function guardOf(call: ts.CallExpression, callee: Access, types: Types): Effect['guard'] {
  const name = memberName(callee);
  const receiver = callee.expression;
  const [first] = call.arguments;
  if (name !== undefined && INDIRECT_CALLS.has(name)) {
    const isNative = types.mayBeFunction(receiver) && !isSuper(receiver) && !calleesOf(unwrapped(receiver), types);
    return isNative && first && types.mayBeDeviceMemory(first, name) ? 'traced' : undefined;
  }
  if (name === undefined || RECEIVER_WRITERS.has(name)) {
    if (!types.mayBeDeviceMemory(receiver, name ?? '')) return undefined;
    return name === undefined ? 'anyMethod' : 'methods';
  }
  if (!ARGUMENT_WRITERS.has(name)) return undefined;
  const destination = call.arguments[name === 'copy' ? 0 : 1];
  const mayBeNative = name === 'encodeInto' || types.mayBeDeviceMemory(receiver, name) || types.isBuiltin(callee);
  const isSpread = call.arguments.some(ts.isSpreadElement);
  return mayBeNative && (isSpread || (destination && types.mayBeDeviceMemory(destination))) ? 'anyMethod' : undefined;
}

/** Built-in functions that write to an argument. The runtime gives the bundle traced versions of most. */
function writingFunction(call: ts.CallExpression, callee: ts.Expression, types: Types): Verdict | undefined {
  const qualified = qualifiedName(callee) ?? '';
  const [first] = call.arguments;
  if (!first) return undefined;
  if (ATOMIC_CALLS.has(qualified) || RANDOM_FILLS.has(nameOf(callee) ?? '')) return { kind: 'raw', setsPath: true };
  if (qualified === 'Reflect.apply') return { kind: 'raw', setsPath: true, guard: 'traced' };
  if (qualified !== 'Object.assign' && qualified !== 'Reflect.set') return undefined;
  if (types.isView(first)) return { kind: 'store', setsPath: true };
  if (types.mayBeDeviceMemory(first)) return { kind: 'raw', setsPath: true, guard: 'traced' };
  return types.mayBeView(first) ? { kind: 'raw', setsPath: true } : undefined;
}

/** The bundler must still recognise these. */
function loadsModule(callee: ts.Expression): boolean {
  return callee.kind === ts.SyntaxKind.ImportKeyword || (ts.isIdentifier(callee) && callee.text === 'require');
}

function callEffect(call: Call, types: Types): Verdict | undefined {
  const callee = calleeOf(call);
  const name = nameOf(callee);
  if (loadsModule(callee)) return undefined;
  const [declaration] = types.declarationsOf(callee);
  if (declaration && originOf(declaration) === 'api') return apiCall(declaration, name);
  const callees = calleesOf(callee, types);
  const plain = types.isBuiltin(callee) ? builtinCall(call, name, types) : { ...UNKNOWN_CALL, callees };
  if (!ts.isCallExpression(call)) return plain;
  const writing = writingFunction(call, callee, types);
  if (writing) return writing;
  const guard = isAccess(callee) ? guardOf(call, callee, types) : undefined;
  if (!guard) return plain;
  return { kind: 'raw', guard, setsPath: guard === 'traced' || !types.isBuiltin(callee) || needsPath(callee) };
}

/** `super.fill()` goes through `traced`, which takes its site from the current path. */
function needsPath(callee: ts.Expression): boolean {
  return isAccess(callee) && isSuper(callee.expression);
}

function accessorEffect(access: Access, types: Types): Verdict | undefined {
  const isOwnAccessor = (declaration: ts.Node): boolean =>
    ts.isAccessor(declaration) && originOf(declaration) === 'other';
  if (!types.declarationsOf(access).some(isOwnAccessor)) return undefined;
  return { ...UNKNOWN_CALL, callees: calleesOf(access, types) };
}

function writeEffect(target: Access, types: Types): Verdict | undefined {
  const receiver = target.expression;
  if (types.isView(receiver)) return { kind: 'store', setsPath: true };
  const isPrivate = ts.isPropertyAccessExpression(target) && ts.isPrivateIdentifier(target.name);
  if (isPrivate || isSuper(receiver)) return accessorEffect(target, types);
  const mayBeView = types.mayBeView(receiver);
  if (ts.isElementAccessExpression(target) && types.mayBeDeviceMemory(receiver)) {
    return { kind: 'raw', setsPath: mayBeView, guard: 'elements' };
  }
  return mayBeView ? { kind: 'raw', setsPath: true } : accessorEffect(target, types);
}

export function effectOf(node: ts.Node, types: Types): Effect | undefined {
  if (!isCall(node) && !isAccess(node)) return undefined;
  let verdict: Verdict | undefined;
  if (isCall(node)) verdict = callEffect(node, types);
  else verdict = writerOf(node) ? writeEffect(node, types) : accessorEffect(node, types);
  return verdict && { ...verdict, node };
}

/**
 * On files no write to memory matters, and any call may lead to one of `node:fs`. So may the user's own
 * assignment to an object of a package, which can have a setter or be a proxy.
 */
export function fileEffectOf(node: ts.Node, types: Types, isOwn: boolean): Effect | undefined {
  if (isCall(node)) return loadsModule(calleeOf(node)) ? undefined : { ...UNKNOWN_CALL, node };
  if (!isOwn || !isAccess(node)) return undefined;
  return (writerOf(node) && types.isUnknown(node.expression)) || accessorEffect(node, types)
    ? { ...UNKNOWN_CALL, node }
    : undefined;
}
