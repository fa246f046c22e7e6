import path from 'node:path';
import { type BuildFailure, type BuildOptions, build, type Loader, type Plugin } from 'esbuild';
import { InputError } from '../../annotations/input-error.js';
import { HOOK } from '../hook-names.js';
import { displayPath, displayPlace } from '../place.js';
import { ts } from '../typescript.js';
import type { CheckedTarget } from './type-check.js';

export interface Bundle {
  readonly code: string;
  readonly sourceMap: string;
  /** The absolute paths of the files in it, sorted. */
  readonly files: readonly string[];
  /** For each of them, the files and the names of Node's modules that it imports. */
  readonly imports: ReadonlyMap<string, readonly string[]>;
}

type Load = (file: string) => string | undefined;

function loaderFor(file: string): Loader {
  const extension = path.extname(file).replace(/^\.[cm]?/, '');
  return extension === 'node' ? 'js' : (extension as Loader);
}

function sourcesPlugin(target: CheckedTarget, load: Load): Plugin {
  return {
    name: 'afterimage',
    setup(bundler) {
      // The type checker has settled what each of the target's imports means, `paths` included.
      bundler.onResolve({ filter: /./ }, ({ path: specifier, importer }) => {
        if (specifier === 'afterimage') return { external: true };
        const file = target.resolve(specifier, importer);
        return file === undefined ? undefined : { path: file };
      });
      bundler.onLoad({ filter: /\.([cm]?[jt]s|[jt]sx|json|node)$/ }, ({ path: file }) => {
        const contents = load(file);
        return contents === undefined ? undefined : { contents, loader: loaderFor(file) };
      });
    },
  };
}

function languageOptions(options: ts.CompilerOptions): BuildOptions['tsconfigRaw'] {
  const { experimentalDecorators, verbatimModuleSyntax, target = ts.ScriptTarget.ESNext } = options;
  const useDefineForClassFields = options.useDefineForClassFields ?? target >= ts.ScriptTarget.ES2022;
  return { compilerOptions: { experimentalDecorators, verbatimModuleSyntax, useDefineForClassFields } };
}

function asInputError(error: unknown, entry: string): unknown {
  const first = (error as Partial<BuildFailure>).errors?.[0];
  if (!first) return error;
  const { location, text } = first;
  const place = location
    ? displayPlace(path.resolve(path.dirname(entry), location.file), location.line, location.column + 1)
    : displayPath(entry);
  const reason = text.startsWith('Top-level await') ? 'a target must load without top-level await' : text;
  return new InputError(`${place}: ${reason}`);
}

/** Packages reach the language's hidden prototypes through a function that they never call, which must stay async. */
function keepIntrinsics(code: string): string {
  return code.replace(
    /(getPrototypeOf\(\s*)function(?=\(\) \{\s*return __async(Generator)?\d*\()/gi,
    (_, start: string, generator?: string) => `${start}async function${generator ? '*' : ''}`,
  );
}

/** Bundles a target with its packages, so that they too lose their state in a crash and see its clock. */
export async function bundle(entry: string, target: CheckedTarget, load: Load): Promise<Bundle> {
  const root = path.dirname(entry);
  const result = await build({
    entryPoints: [entry],
    absWorkingDir: root,
    outfile: path.join(root, 'program.js'),
    write: false,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    // Async functions become generators and uses of `Promise`, which the runtime can replace with its own.
    supported: { 'dynamic-import': false, 'async-await': false, 'async-generator': false, 'for-await': false },
    define: { 'import.meta': `${HOOK.importMeta}.entry`, 'Object.defineProperty': HOOK.defineProperty },
    tsconfigRaw: languageOptions(target.program.getCompilerOptions()),
    sourcemap: 'external',
    sourcesContent: false,
    legalComments: 'none',
    metafile: true,
    logLevel: 'silent',
    plugins: [sourcesPlugin(target, load)],
  }).catch((error: unknown) => {
    throw asInputError(error, entry);
  });
  const output = (suffix: string): string => result.outputFiles.find((file) => file.path.endsWith(suffix))?.text ?? '';
  const files = Object.keys(result.metafile.inputs).sort();
  const importsOf = (file: string): string[] =>
    result.metafile.inputs[file].imports.map((found) => (found.external ? found.path : path.resolve(root, found.path)));
  return {
    code: keepIntrinsics(output('.js')),
    sourceMap: output('.map'),
    files: files.map((file) => path.resolve(root, file)),
    imports: new Map(files.map((file) => [path.resolve(root, file), importsOf(file)])),
  };
}
