// Makes the API reference from the source. With --check it only says whether the page is up to date.
import fs from 'node:fs';
import ts from 'typescript';

const PAGE = 'docs/reference/api.md';
const INTRODUCTION = `# API

Everything that \`import ... from 'afterimage'\` gives, and then the types that those refer to. \`npm run api\` makes this
page from the source. [Annotations](annotations.md) and [your own system](../guides/systems.md) have examples.
\`import 'afterimage/vitest'\` exports nothing, and adds [one matcher](../guides/library.md).`;

const { options } = ts.parseJsonConfigFileContent(
  ts.readConfigFile('tsconfig.json', ts.sys.readFile).config,
  ts.sys,
  '.',
);
const program = ts.createProgram(['index.ts'], options);
const checker = program.getTypeChecker();

const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
const isOurs = (node) => ts.isSourceFile(statementOf(node).parent) && !node.getSourceFile().isDeclarationFile;
const isPrivate = (member) =>
  ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private ||
  (member.name && ts.isPrivateIdentifier(member.name));
const withComment = (node, end = node.end) =>
  node.getSourceFile().text.slice(node.getStart(undefined, true), end).trimEnd();
const headOf = (node) => `${withComment(node, (node.body ?? node.initializer)?.pos).replace(/\s*=$|;$/, '')};`;

/** A declaration with its comments, and without its code. */
function signatureOf(node) {
  if (ts.isFunctionDeclaration(node)) return headOf(node);
  if (ts.isVariableDeclaration(node) && node.type) return `${withComment(statementOf(node), node.type.end)};`;
  if (!ts.isClassDeclaration(node)) return withComment(statementOf(node));
  const members = node.members.filter((member) => !isPrivate(member)).map((member) => `  ${headOf(member)}\n`);
  return `${withComment(node, node.members.pos)}\n${members.join('')}}`;
}

function declarationsOf(symbol) {
  const all = (symbol.declarations ?? []).filter(isOurs);
  const overloads = all.filter((node) => ts.isFunctionDeclaration(node) && !node.body);
  return overloads.length > 0 ? overloads : all;
}

function addReferences(node, symbols) {
  const name = ts.isTypeReferenceNode(node) ? node.typeName : ts.isTypeQueryNode(node) ? node.exprName : undefined;
  const used = name ?? (ts.isExpressionWithTypeArguments(node) ? node.expression : undefined);
  const symbol = used && checker.getSymbolAtLocation(used);
  if (symbol && declarationsOf(resolved(symbol)).length > 0) symbols.add(resolved(symbol));
  ts.forEachChild(node, (child) => {
    if (child !== node.body && child !== node.initializer && !(ts.isClassElement(child) && isPrivate(child)))
      addReferences(child, symbols);
  });
}

function sectionsOf(symbols) {
  return symbols
    .toSorted((a, b) => a.name.localeCompare(b.name, 'en'))
    .map((symbol) => {
      const code = declarationsOf(symbol).map(signatureOf).join('\n');
      return `### ${symbol.name}\n\n\`\`\`ts\n${code.replace(/^export /gm, '')}\n\`\`\``;
    });
}

const exported = checker
  .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile('index.ts')))
  .map(resolved);
const reachable = new Set(exported);
for (const symbol of reachable) for (const node of declarationsOf(symbol)) addReferences(node, reachable);
const isValue = (symbol) => symbol.flags & ts.SymbolFlags.Value;
const parts = [
  INTRODUCTION,
  '## Functions, classes and constants',
  ...sectionsOf(exported.filter(isValue)),
  '## Types',
  ...sectionsOf(exported.filter((symbol) => !isValue(symbol))),
  '## Types that are not exported',
  ...sectionsOf([...reachable].slice(exported.length)),
];
const text = `${parts.join('\n\n')}\n`;

if (!process.argv.includes('--check')) fs.writeFileSync(PAGE, text);
else if (fs.readFileSync(PAGE, 'utf8') === text) console.log(`${PAGE} describes all ${exported.length} exports.`);
else {
  console.error(`${PAGE} is out of date; run \`npm run api\``);
  process.exitCode = 1;
}
