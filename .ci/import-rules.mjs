import path from 'node:path';
import ts from 'typescript';

const STAGES = ['annotations', 'tracer', 'instrument', 'checker', 'explorer'];
const PUBLIC_ENTRY = 'index.ts';

/** What each top-level folder may import, beside itself. Folders that are not here, such as bench/, are free. */
const MAY_IMPORT = {
  annotations: [],
  tracer: ['annotations'],
  instrument: ['annotations', 'tracer'],
  checker: ['annotations', 'tracer'],
  explorer: ['annotations', 'tracer', 'instrument', 'checker'],
  cli: [...STAGES, 'targets', PUBLIC_ENTRY],
  [PUBLIC_ENTRY]: [...STAGES, 'cli'],
  targets: [],
  examples: [],
};

/** These are written as a user would write them, so they reach the rest by the package's name alone. */
const USER_CODE = ['targets', 'examples'];

const isForTests = (file) => /\.test\.\w+$|(^|\/)fixtures\//.test(file);
const folderOf = (file) => file.split('/')[0];

/** The file that a specifier stands for, or undefined for a package. */
function resolve(file, specifier, sources) {
  if (specifier === 'afterimage') return PUBLIC_ENTRY;
  if (!specifier.startsWith('.')) return undefined;
  const named = path.posix.join(path.posix.dirname(file), specifier);
  return ['.ts', '.tsx'].map((ending) => named.replace(/\.js$/, ending)).find((name) => sources.has(name)) ?? named;
}

/** Static, dynamic and type-only imports alike. */
function importsOf(file, sources) {
  const text = sources.get(file);
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest);
  const literals = [];
  const visit = (node) => {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) literals.push(node.moduleSpecifier);
    else if (ts.isImportTypeNode(node)) literals.push(node.argument.literal);
    else if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
      literals.push(node.arguments[0]);
    }
    ts.forEachChild(node, visit);
  };
  visit(source);
  return literals
    .filter((literal) => literal && ts.isStringLiteralLike(literal))
    .map((literal) => ({
      specifier: literal.text,
      line: source.getLineAndCharacterOfPosition(literal.end).line + 1,
      target: resolve(file, literal.text, sources),
    }));
}

function objection(file, { specifier, target }) {
  const from = folderOf(file);
  if (!(from in MAY_IMPORT) || (specifier === 'afterimage' && USER_CODE.includes(from))) return undefined;
  if (specifier.startsWith('node:')) return undefined;
  if (target === undefined) return from === 'targets' ? 'targets may import no package but afterimage' : undefined;
  if (isForTests(target)) return 'source may not import tests or fixtures';
  const to = folderOf(target);
  return to === from || MAY_IMPORT[from].includes(to) ? undefined : `${from} may not import ${to}`;
}

function cyclesOf(graph) {
  const cycles = [];
  const finished = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push([...trail.slice(trail.indexOf(file)), file]);
    else if (graph.has(file) && !finished.has(file)) {
      for (const target of new Set(graph.get(file).map(({ target }) => target))) visit(target, [...trail, file]);
      finished.add(file);
    }
  };
  for (const file of graph.keys()) visit(file, []);
  return cycles;
}

/** Takes a map from each file's path to its text, and returns a line for each broken rule and each cycle. */
export function importProblems(sources) {
  const files = [...sources.keys()].filter((file) => !isForTests(file));
  const graph = new Map(files.map((file) => [file, importsOf(file, sources)]));
  const broken = [...graph].flatMap(([file, imports]) =>
    imports.flatMap((found) => {
      const reason = objection(file, found);
      return reason ? [`${file}:${found.line}: ${reason} ('${found.specifier}')`] : [];
    }),
  );
  return [...broken, ...cyclesOf(graph).map((cycle) => `import cycle: ${cycle.join(' -> ')}`)];
}
