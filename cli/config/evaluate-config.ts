import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BuildFailure, build, type Plugin } from 'esbuild';
import { InputError } from '../../annotations/input-error.js';
import { readTextFile } from '../../explorer/contract/text-file.js';
import { packageFile } from '../own-package.js';

/** Packages stay out of the bundle, under absolute URLs, since a module with no file has no node_modules. */
const externalPackages: Plugin = {
  name: 'external-packages',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, async ({ path: name, kind, resolveDir, pluginData }) => {
      if (pluginData || kind === 'entry-point') return undefined;
      if (name === 'afterimage') return { path: pathToFileURL(packageFile('dist', 'index.js')).href, external: true };
      const found = await bundler.resolve(name, { kind, resolveDir, pluginData: true });
      if (!found.path.split(path.sep).includes('node_modules')) return undefined;
      return kind === 'require-call'
        ? { path: found.path, external: true }
        : { path: pathToFileURL(found.path).href, external: true };
    });
  },
};

async function bundle(file: string): Promise<string> {
  const absolute = path.resolve(file);
  const url = JSON.stringify(pathToFileURL(absolute).href);
  const folder = path.dirname(absolute);
  try {
    const { outputFiles } = await build({
      stdin: { contents: readTextFile(file), sourcefile: path.basename(file), resolveDir: folder, loader: 'ts' },
      bundle: true,
      write: false,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      logLevel: 'silent',
      plugins: [externalPackages],
      banner: { js: `const require = (await import('node:module')).createRequire(${url});` },
      define: {
        'import.meta.url': url,
        'import.meta.dirname': JSON.stringify(folder),
        'import.meta.filename': JSON.stringify(absolute),
        __dirname: JSON.stringify(folder),
      },
    });
    return outputFiles[0].text;
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    if (!first) throw error;
    const { location, text } = first;
    throw new InputError(`${location ? `${location.file}:${location.line}:${location.column + 1}` : file}: ${text}`);
  }
}

/** Runs a TypeScript or JavaScript config, and returns its default export. It writes no file. */
export async function evaluateConfig(file: string): Promise<unknown> {
  const code = await bundle(file);
  let exported: unknown;
  try {
    exported = await (await import(`data:text/javascript;base64,${Buffer.from(code).toString('base64')}`)).default;
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    throw new InputError(`${file} threw: ${message.replace(/data:text\/javascript;base64,[\w+/=]*/g, file)}`);
  }
  if (exported === undefined) {
    throw new InputError(`${file} has no default export; write: export default defineConfig({ targets: [...] })`);
  }
  return exported;
}
