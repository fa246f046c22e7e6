import { ts } from '../typescript.js';

const BAD_ARGUMENT = 2345;
const ONE_MISSING = /Property '(\w+)' is missing in type/;
const SEVERAL_MISSING = /is missing the following properties from type '.*': ([\w, ]+?)(?:, and \d+ more\.)?$/m;

/** The keys without which a definition cannot be checked. Their types are unions, of which the compiler names any member. */
function requiredBy(callee: string, given: ts.ObjectLiteralExpression): string[] | undefined {
  if (!/^define(FileSystem|KeyValueStore)$/.test(callee)) return undefined;
  return /\bmedium:\s*['"]files/.test(given.getText()) ? ['name', 'mount'] : ['name', 'deviceSize', 'format', 'mount'];
}

/** One sentence for an object that is passed to a function and lacks some of its keys. */
export function missingKeysIn({ file, start = 0, code }: ts.Diagnostic, message: string): string | undefined {
  const find = (node: ts.Node): ts.ObjectLiteralExpression | undefined => {
    if (ts.isObjectLiteralExpression(node) && node.getStart() === start) return node;
    return node.pos <= start && start < node.end ? ts.forEachChild(node, find) : undefined;
  };
  const given = file && code === BAD_ARGUMENT ? find(file) : undefined;
  if (!given || !ts.isCallExpression(given.parent) || given.properties.some(ts.isSpreadAssignment)) return undefined;
  const callee = given.parent.expression.getText();
  const named = (ONE_MISSING.exec(message) ?? SEVERAL_MISSING.exec(message))?.[1].split(', ') ?? [];
  const missing = (requiredBy(callee, given) ?? named).filter(
    (key) => !given.properties.some(({ name }) => name?.getText() === key),
  );
  if (missing.length === 0) return undefined;
  return `${callee}({...}) needs the ${missing.length > 1 ? 'keys' : 'key'} ${new Intl.ListFormat('en-GB').format(missing)}`;
}
