import path from 'node:path';
import type { Inputs } from '../inputs.js';
import { displayPath } from '../place.js';
import { ts } from '../typescript.js';
import { rejectErrors } from './diagnostics.js';

export interface Configuration {
  readonly options: ts.CompilerOptions;
  /** The project's own declaration files, which nothing need import. */
  readonly declarations: readonly string[];
}

const DEFAULTS: ts.CompilerOptions = { strict: true, target: ts.ScriptTarget.ES2023, lib: ['lib.es2023.d.ts'] };

/** A target is bundled, whatever its project does. Tidiness is not checked, as taking a line out often offends it. */
const FORCED: ts.CompilerOptions = {
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  allowImportingTsExtensions: true,
  allowJs: true,
  resolveJsonModule: true,
  noEmit: true,
  noCheck: false,
  skipLibCheck: true,
  composite: false,
  declaration: false,
  importHelpers: false,
  isolatedDeclarations: false,
  libReplacement: false,
  noUnusedLocals: false,
  noUnusedParameters: false,
  allowUnreachableCode: true,
};

/** An empty list of inputs, and options from another version of TypeScript, do not keep a target from compiling. */
const HARMLESS_CODES = new Set([18002, 18003, 5023, 5025, 6046]);

function findConfigFile(folder: string, inputs: Inputs): string | undefined {
  // An installed package's targets are no part of the project that installed it.
  if (path.basename(folder) === 'node_modules') return undefined;
  const file = path.join(folder, 'tsconfig.json');
  if (inputs.has('file', file)) return file;
  return path.dirname(folder) === folder ? undefined : findConfigFile(path.dirname(folder), inputs);
}

/** The options of the nearest tsconfig.json at or above `folder`, or strict ones if there is none. */
export function readConfiguration(folder: string, inputs: Inputs): Configuration {
  const file = findConfigFile(folder, inputs);
  if (file === undefined) return { options: { ...DEFAULTS, ...FORCED }, declarations: [] };
  const host: ts.ParseConfigHost = {
    useCaseSensitiveFileNames: ts.sys.useCaseSensitiveFileNames,
    readDirectory: (root, _extensions, ...rest) => ts.sys.readDirectory(root, ['.d.ts'], ...rest),
    fileExists: (name) => inputs.has('file', name),
    readFile: (name) => inputs.read(name),
  };
  const json = ts.readJsonConfigFile(file, host.readFile);
  const parsed = ts.parseJsonSourceFileConfigFileContent(json, host, path.dirname(file), undefined, file);
  const problems = ts.getConfigFileParsingDiagnostics(parsed).filter(({ code }) => !HARMLESS_CODES.has(code));
  rejectErrors(problems, displayPath(file));
  return {
    options: { ...parsed.options, ...FORCED },
    declarations: parsed.fileNames.filter((name) => name.endsWith('.d.ts')),
  };
}
