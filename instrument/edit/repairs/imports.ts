import { ts } from '../../typescript.js';

export interface Import {
  readonly module: string;
  /** The name of the whole module. */
  readonly whole?: string;
  /** Local names, by export. */
  readonly named: ReadonlyMap<string, string>;
}

const withoutScheme = ({ text }: ts.StringLiteralLike): string => text.replace(/^node:/, '');

function namesOf(elements: readonly (ts.ImportSpecifier | ts.BindingElement)[]): Map<string, string> {
  return new Map(elements.map(({ propertyName, name }) => [(propertyName ?? name).getText(), name.getText()]));
}

export function importsOf(statement: ts.Statement): Import[] {
  if (ts.isImportDeclaration(statement) && ts.isStringLiteral(statement.moduleSpecifier)) {
    const { name, namedBindings: bindings, phaseModifier } = statement.importClause ?? {};
    if (phaseModifier !== undefined) return [];
    const whole = name?.text ?? (bindings && ts.isNamespaceImport(bindings) ? bindings.name.text : undefined);
    const named = namesOf(bindings && ts.isNamedImports(bindings) ? bindings.elements : []);
    return [{ module: withoutScheme(statement.moduleSpecifier), whole, named }];
  }
  const declarations = ts.isVariableStatement(statement) ? statement.declarationList.declarations : [];
  return declarations.flatMap(({ name, initializer: call }) => {
    if (!call || !ts.isCallExpression(call) || call.expression.getText() !== 'require') return [];
    const [specifier] = call.arguments;
    if (!specifier || !ts.isStringLiteralLike(specifier)) return [];
    const named = namesOf(ts.isObjectBindingPattern(name) ? name.elements : []);
    return [{ module: withoutScheme(specifier), whole: ts.isIdentifier(name) ? name.text : undefined, named }];
  });
}
