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

/** The folders of explorer/. Each may import only itself and those before it. */
const EXPLORER = ['contract', 'domains', 'plans', 'execution', 'findings', 'run', 'tools'];

/** The folders that know a medium from the inside, and the one file of explorer/ that may import them. */
const MEDIA = ['tracer/pm/', 'tracer/mixed/'];
const MEDIA_REGISTRY = 'explorer/execution/media.ts';
/** This only hands a medium's exports on to targets. */
const TARGET_API = 'explorer/domains/target-api.ts';

/** These are written as a user would write them, so they reach the rest by the package's name alone. */
const USER_CODE = ['targets', 'examples'];

const isForTests = (file) => /\.test\.\w+$|(^|\/)fixtures\//.test(file);
const folderOf = (file) => file.split('/')[0];
const rankOf = (file) => EXPLORER.indexOf(file.split('/')[1]);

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
  const reExported = new Set(source.statements.filter(ts.isExportDeclaration).map((node) => node.moduleSpecifier));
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
      isReExport: reExported.has(literal),
      line: source.getLineAndCharacterOfPosition(literal.end).line + 1,
      target: resolve(file, literal.text, sources),
    }));
}

function objectionInExplorer(file, { target, isReExport }) {
  const medium = MEDIA.find((folder) => target.startsWith(folder));
  if (medium && file !== MEDIA_REGISTRY && !(file === TARGET_API && isReExport)) {
    return `explorer may reach ${medium} only through ${MEDIA_REGISTRY}`;
  }
  if (folderOf(target) !== 'explorer' || rankOf(file) < 0 || rankOf(target) <= rankOf(file)) return undefined;
  return `explorer/${EXPLORER[rankOf(file)]} may not import explorer/${EXPLORER[rankOf(target)]}`;
}

function objection(file, found) {
  const { specifier, target } = found;
  const from = folderOf(file);
  if (!(from in MAY_IMPORT) || (specifier === 'afterimage' && USER_CODE.includes(from))) return undefined;
  if (specifier.startsWith('node:')) return undefined;
  if (target === undefined) return from === 'targets' ? 'targets may import no package but afterimage' : undefined;
  if (isForTests(target)) return 'source may not import tests or fixtures';
  const to = folderOf(target);
  if (to !== from && !MAY_IMPORT[from].includes(to)) return `${from} may not import ${to}`;
  return from === 'explorer' ? objectionInExplorer(file, found) : undefined;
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
  const strays = [...sources.keys()]
    .filter((file) => folderOf(file) === 'explorer' && rankOf(file) < 0)
    .map((file) => `${file}: it is in none of the folders of explorer: ${EXPLORER.join(', ')}`);
  return [...strays, ...broken, ...cyclesOf(graph).map((cycle) => `import cycle: ${cycle.join(' -> ')}`)];
}
