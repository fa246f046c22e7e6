import { isApiFile } from '../installation.js';
import { ts } from '../typescript.js';
import { calleeOf, forEachNode, qualifiedName, type Unit, unwrapped } from './syntax.js';

const { TypeFlags } = ts;
const UNKNOWN = TypeFlags.Any | TypeFlags.Unknown | TypeFlags.NonPrimitive | TypeFlags.Instantiable;
const BUFFER_CONSTRUCTOR = /^((Big)?(Uint|Int|Float)\d+(Clamped)?Array|DataView|ArrayBuffer)$/;
const COPYING_FACTORY = /^(Buffer\.(alloc|allocUnsafe|concat)|\w+\d\w*Array\.(from|of))$/;

export type Origin = 'builtin' | 'api' | 'other';

export function originOf(declaration: ts.Node): Origin {
  const { fileName } = declaration.getSourceFile();
  if (/\/node_modules\/(typescript\/lib|@types\/node)\//.test(fileName)) return 'builtin';
  return isApiFile(fileName) ? 'api' : 'other';
}

/** The view types of all the structs that a program declares. */
export function findViewTypes(units: readonly Unit[]): ts.Type[] {
  const types: ts.Type[] = [];
  for (const { source, checker } of units) {
    if (!checker) continue;
    forEachNode(source, (node) => {
      if (!ts.isCallExpression(node) || node.arguments.length < 2) return;
      const [declaration] = new Types(checker, []).declarationsOf(calleeOf(node));
      if (!declaration || originOf(declaration) !== 'api' || !ts.isFunctionDeclaration(declaration)) return;
      const at = checker.getTypeAtLocation(node).getProperty('at');
      if (at)
        types.push(
          ...checker
            .getTypeOfSymbol(at)
            .getCallSignatures()
            .map((call) => call.getReturnType()),
        );
    });
  }
  return types;
}

/** What the type checker can tell of a value. Where it can tell nothing, each `may` is true and each `is` false. */
export class Types {
  constructor(
    private readonly checker: ts.TypeChecker | undefined,
    private readonly viewTypes: readonly ts.Type[],
  ) {}

  /** The members of an expression's type, both as asserted and as it was before; undefined if it may be anything. */
  private alternatives(node: ts.Expression): ts.Type[] | undefined {
    const { checker } = this;
    if (!checker) return undefined;
    const types = [...new Set([node, unwrapped(node)])].flatMap((expression) => {
      const declared = checker.getTypeAtLocation(expression);
      const type = checker.getBaseConstraintOfType(declared) ?? declared;
      return type.isUnion() ? type.types : [type];
    });
    if (types.some((type) => type.flags & UNKNOWN)) return undefined;
    return types.filter((type) => !(type.flags & (TypeFlags.Null | TypeFlags.Undefined)));
  }

  isUnknown(node: ts.Expression): boolean {
    return this.alternatives(node) === undefined;
  }

  isView(node: ts.Expression): boolean {
    const has = (expression: ts.Expression): boolean =>
      this.checker?.getTypeAtLocation(expression).getNonNullableType().getProperty('$struct') !== undefined;
    return has(node) || has(unwrapped(node));
  }

  /** A view also passes for any interface that its fields satisfy. */
  mayBeView(node: ts.Expression): boolean {
    const admitsView = (type: ts.Type): boolean =>
      !((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class) &&
      (type.getProperty('$struct') !== undefined ||
        this.viewTypes.some((view) => this.checker?.isTypeAssignableTo(view, type)));
    return this.alternatives(node)?.some(admitsView) ?? true;
  }

  /** Whether it may be a typed array or a DataView over the device. */
  mayBeDeviceMemory(node: ts.Expression, member?: string): boolean {
    const admitsMemory = (type: ts.Type): boolean => {
      if (type.getProperty('byteOffset')) return true;
      if (this.checker?.isArrayType(type) || this.checker?.isTupleType(type)) return false;
      const symbol = type.getSymbol();
      if (symbol && symbol.flags & ts.SymbolFlags.Class) return false;
      // An interface of the target's own, which such an array may satisfy.
      const isNative = ({ name }: ts.Symbol): boolean => name in Buffer.prototype || name in DataView.prototype;
      return type.getProperties().every(isNative) && (member !== undefined || type.getNumberIndexType() !== undefined);
    };
    return !this.isFreshMemory(node) && (this.alternatives(node)?.some(admitsMemory) ?? true);
  }

  mayBeFunction(node: ts.Expression): boolean {
    const isCallable = (type: ts.Type): boolean =>
      type.getCallSignatures().length + type.getConstructSignatures().length > 0 ||
      type.getSymbol()?.name === 'Function';
    return this.alternatives(node)?.some(isCallable) ?? true;
  }

  isPrimitive(node: ts.Expression): boolean {
    const primitive = TypeFlags.NumberLike | TypeFlags.BigIntLike | TypeFlags.StringLike | TypeFlags.BooleanLike;
    return this.alternatives(node)?.every((type) => type.flags & primitive) ?? false;
  }

  isNumber(node: ts.Expression): boolean {
    return this.alternatives(node)?.every((type) => type.flags & TypeFlags.NumberLike) ?? false;
  }

  isSymbol(node: ts.Expression): boolean {
    return this.alternatives(node)?.some((type) => type.flags & TypeFlags.ESSymbolLike) ?? false;
  }

  /** Where a name or a member is declared, looking through imports. */
  declarationsOf(node: ts.Expression): readonly ts.Declaration[] {
    const isLiteralKey = ts.isElementAccessExpression(node) && ts.isStringLiteralLike(node.argumentExpression);
    const symbol = this.checker?.getSymbolAtLocation(isLiteralKey ? node.argumentExpression : node);
    const original = symbol && symbol.flags & ts.SymbolFlags.Alias ? this.checker?.getAliasedSymbol(symbol) : symbol;
    return original?.declarations ?? [];
  }

  isBuiltin(node: ts.Expression): boolean {
    const declarations = this.declarationsOf(node);
    return declarations.length > 0 && declarations.every((declaration) => originOf(declaration) === 'builtin');
  }

  /** Whether it is surely memory that the target allocated, and so not the device. */
  private isFreshMemory(expression: ts.Expression, depth = 0): boolean {
    const node = unwrapped(expression);
    if (!this.checker || depth > 4) return false;
    if (ts.isCallExpression(node)) return COPYING_FACTORY.test(qualifiedName(node.expression) ?? '');
    if (ts.isNewExpression(node)) {
      if (!ts.isIdentifier(node.expression) || !BUFFER_CONSTRUCTOR.test(node.expression.text)) return false;
      const [source] = node.arguments ?? [];
      if (!source || ts.isArrayLiteralExpression(source) || this.isFreshMemory(source, depth + 1)) return true;
      return this.alternatives(source)?.every((type) => type.flags & TypeFlags.NumberLike) ?? false;
    }
    if (ts.isPropertyAccessExpression(node) && node.name.text === 'buffer') {
      if (this.isFreshMemory(node.expression, depth + 1)) return true;
    }
    const [declaration] = ts.isIdentifier(node) ? this.declarationsOf(node) : [];
    if (!declaration || !ts.isVariableDeclaration(declaration) || !declaration.initializer) return false;
    return isConstant(declaration) && this.isFreshMemory(declaration.initializer, depth + 1);
  }
}

export function isConstant(declaration: ts.Declaration): boolean {
  return (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Constant) !== 0;
}
