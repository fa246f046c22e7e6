import path from 'node:path';
import { isInputError } from '../../annotations/input-error.js';
import { type Inputs, readText } from '../inputs.js';
import { API_TYPES, bundledNodeTypes, isApiFile } from '../installation.js';
import { displayPath } from '../place.js';
import { Project, ts } from '../typescript.js';
import { type Configuration, readConfiguration } from './compiler-options.js';
import { rejectErrors } from './diagnostics.js';
import { mediumOf } from './medium.js';
import { isOwnFile } from './packages.js';

/** Where ts-morph keeps the standard library, in memory. */
const LIB_FOLDER = '/node_modules/typescript/lib';
/** A package without types, and a `@ts-expect-error` that our options leave with nothing to expect. */
const HARMLESS_CODES = new Set([7016, 2578]);
const UNRESOLVED = { resolvedModule: undefined };

export interface CheckedTarget {
  readonly program: ts.Program;
  /** The files that the target's author wrote. */
  readonly ownFiles: readonly ts.SourceFile[];
  /** The source file that an import in one of those stands for, if it is not a mere declaration. */
  resolve(specifier: string, importer: string): string | undefined;
}

let libraries: ts.ModuleResolutionHost | undefined;
/** Parsing and binding the libraries is half the cost of a first build, so later builds share them. */
const parsedFiles = new Map<string, ts.SourceFile>();

function createHost(options: ts.CompilerOptions, root: string, inputs: Inputs): ts.CompilerHost {
  const ownNodeTypes = path.dirname(bundledNodeTypes()) + path.sep;
  const readFile = (file: string): string | undefined => {
    if (path.resolve(file).startsWith(ownNodeTypes)) return readText(file);
    if (!file.startsWith(`${LIB_FOLDER}/`)) return inputs.read(file);
    libraries ??= new Project({ useInMemoryFileSystem: true }).getModuleResolutionHost();
    return libraries.fileExists(file) ? libraries.readFile(file) : undefined;
  };
  return {
    readFile,
    getSourceFile(file, format) {
      const text = readFile(file);
      if (text === undefined) return undefined;
      const key = `${options.target} ${file}`;
      if (parsedFiles.get(key)?.text !== text) parsedFiles.set(key, ts.createSourceFile(file, text, format, true));
      return parsedFiles.get(key);
    },
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeInfo,
    fileExists: (file) => inputs.has('file', file),
    directoryExists: (folder) => inputs.has('directory', folder),
    getDirectories: (folder) => ts.sys.getDirectories(folder),
    realpath: ts.sys.realpath,
    getDefaultLibLocation: () => LIB_FOLDER,
    getDefaultLibFileName: () => `${LIB_FOLDER}/${ts.getDefaultLibFileName(options)}`,
    getCurrentDirectory: () => root,
    getCanonicalFileName: (file) => file,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => '\n',
    writeFile: () => {},
  };
}

/** Without `withTypes`, only the target's own files are read, and only their syntax is checked. */
function read(
  { options, declarations }: Configuration,
  entry: string,
  inputs: Inputs,
  withTypes: boolean,
): CheckedTarget {
  const root = path.dirname(entry);
  const host = createHost(options, root, inputs);
  const resolutions = ts.createModuleResolutionCache(root, host.getCanonicalFileName, options);
  const sources = new Map<string, string>();
  host.resolveModuleNameLiterals = (literals, importer, _reference, _options, file) =>
    literals.map((literal) => {
      if (literal.text === 'afterimage') {
        if (!withTypes) return UNRESOLVED;
        const extension = API_TYPES.endsWith('.d.ts') ? ts.Extension.Dts : ts.Extension.Ts;
        return { resolvedModule: { resolvedFileName: API_TYPES, extension } };
      }
      const mode = ts.getModeForUsageLocation(file, literal, options);
      const result = ts.resolveModuleName(literal.text, importer, options, host, resolutions, undefined, mode);
      const found = result.resolvedModule?.resolvedFileName;
      if (found === undefined || !isOwnFile(found, entry)) return withTypes ? result : UNRESOLVED;
      if (!/\.d\.[cm]?ts$/.test(found)) sources.set(`${path.resolve(importer)}\n${literal.text}`, path.resolve(found));
      return result;
    });

  const nodeTypes = (): string =>
    ts.resolveTypeReferenceDirective('node', entry, options, host).resolvedTypeReferenceDirective?.resolvedFileName ??
    bundledNodeTypes();
  const program = withTypes
    ? ts.createProgram({ rootNames: [entry, nodeTypes(), ...declarations], options, host })
    : ts.createProgram({ rootNames: [entry], options: { ...options, noLib: true, lib: undefined, types: [] }, host });
  if (!program.getSourceFile(entry)) rejectErrors(program.getOptionsDiagnostics(), displayPath(entry));
  const ownFiles = program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && !isApiFile(file.fileName) && isOwnFile(file.fileName, entry));
  rejectErrors(
    ownFiles.flatMap((file) => program.getSyntacticDiagnostics(file)),
    displayPath(entry),
  );
  const errors = withTypes ? ownFiles.flatMap((file) => program.getSemanticDiagnostics(file)) : [];
  rejectErrors(
    errors.filter(({ code }) => !HARMLESS_CODES.has(code)),
    displayPath(entry),
  );
  return { program, ownFiles, resolve: (specifier, importer) => sources.get(`${importer}\n${specifier}`) };
}

/**
 * Reads a target with the type checker, and throws its first error. Types tell which writes may reach PM. A target on
 * files has no use for them, and they would take longer than the rest of its check.
 */
export function checkTarget(entry: string, inputs: Inputs): CheckedTarget {
  const configuration = readConfiguration(path.dirname(entry), inputs);
  const untyped = read(configuration, entry, inputs, false);
  if (mediumOf(untyped.ownFiles) === 'files') return untyped;
  try {
    return read(configuration, entry, inputs, true);
  } catch (error) {
    if (!isInputError(error) || configuration.options.strict !== undefined) throw error;
    // A tsconfig.json that does not say is strict from TypeScript 6 on, and the project may use an earlier one.
    return read({ ...configuration, options: { ...configuration.options, strict: false } }, entry, inputs, true);
  }
}
