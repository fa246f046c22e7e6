import path from 'node:path';
import { Project, ts } from 'ts-morph';
import { type Inputs, readText } from '../inputs.js';
import { API_TYPES, bundledNodeTypes, isApiFile } from '../installation.js';
import { displayPath } from '../place.js';
import { readConfiguration } from './compiler-options.js';
import { rejectErrors } from './diagnostics.js';
import { isOwnFile } from './packages.js';

/** Where ts-morph keeps the standard library, in memory. */
const LIB_FOLDER = '/node_modules/typescript/lib';
const UNTYPED_PACKAGE_CODE = 7016;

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

/** Reads a target with the type checker, and throws its first error. */
export function checkTarget(entry: string, inputs: Inputs): CheckedTarget {
  const root = path.dirname(entry);
  const { options, declarations } = readConfiguration(root, inputs);
  const host = createHost(options, root, inputs);
  const resolutions = ts.createModuleResolutionCache(root, host.getCanonicalFileName, options);
  const sources = new Map<string, string>();
  host.resolveModuleNameLiterals = (literals, importer, _reference, _options, file) =>
    literals.map((literal) => {
      if (literal.text === 'afterimage') {
        const extension = API_TYPES.endsWith('.d.ts') ? ts.Extension.Dts : ts.Extension.Ts;
        return { resolvedModule: { resolvedFileName: API_TYPES, extension } };
      }
      const mode = ts.getModeForUsageLocation(file, literal, options);
      const result = ts.resolveModuleName(literal.text, importer, options, host, resolutions, undefined, mode);
      const found = result.resolvedModule?.resolvedFileName;
      if (found === undefined || !isOwnFile(found, entry)) return result;
      if (!/\.d\.[cm]?ts$/.test(found)) sources.set(`${path.resolve(importer)}\n${literal.text}`, path.resolve(found));
      return result;
    });

  const nodeTypes = ts.resolveTypeReferenceDirective('node', entry, options, host).resolvedTypeReferenceDirective;
  const rootNames = [entry, nodeTypes?.resolvedFileName ?? bundledNodeTypes(), ...declarations];
  const program = ts.createProgram({ rootNames, options, host });
  if (!program.getSourceFile(entry)) rejectErrors(program.getOptionsDiagnostics(), displayPath(entry));
  const ownFiles = program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && !isApiFile(file.fileName) && isOwnFile(file.fileName, entry));
  rejectErrors(
    ownFiles.flatMap((file) => program.getSyntacticDiagnostics(file)),
    displayPath(entry),
  );
  rejectErrors(
    ownFiles
      .flatMap((file) => program.getSemanticDiagnostics(file))
      .filter(({ code }) => code !== UNTYPED_PACKAGE_CODE),
    displayPath(entry),
  );
  return { program, ownFiles, resolve: (specifier, importer) => sources.get(`${importer}\n${specifier}`) };
}
