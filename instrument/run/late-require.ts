import { readFileSync } from 'node:fs';
import nodeModule, { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import { compileFunction } from 'node:vm';
import { displayPath } from '../place.js';
import { unwatched } from './async/native-work.js';
import type { Native } from './native-writers.js';
import { overlay } from './overlay.js';
import type { Refuse } from './read-only-files.js';
import type { Surroundings } from './surroundings.js';

type Require = (name: string) => unknown;

/**
 * `require` for what the bundler left out: Node's modules, and files that are named at run time or through
 * `createRequire`. Node's own loader would hand those files the real `node:fs` and the real timers.
 */
export class LateRequire {
  /** Node's modules, as far as they have been asked for. */
  readonly given: Map<string, unknown> = new Map();
  private readonly loaded = new Map<string, { exports: unknown }>();
  private readonly compiled = new Map<string, Native>();
  private readonly module = overlay(nodeModule, { createRequire: (file: string | URL) => this.from(file) });

  constructor(
    private readonly api: object,
    private readonly surroundings: Surroundings,
    private readonly refuse: Refuse,
    private readonly loadAddon: (file: string) => unknown,
  ) {}

  get hasLoaded(): boolean {
    return this.loaded.size > 0;
  }

  /** Each file is evaluated again when it is next required. */
  forget(): void {
    this.loaded.clear();
  }

  from(importer: string | URL): Require {
    const host = createRequire(importer);
    const require = (name: string): unknown => {
      if (name === 'afterimage') return this.api;
      if (isBuiltin(name)) return this.builtin(name);
      const file = host.resolve(name);
      if (file.endsWith('.node')) return this.loadAddon(file);
      return file.endsWith('.json') ? host(file) : this.load(file);
    };
    return Object.assign(require, host);
  }

  builtin(name: string): unknown {
    const bare = name.replace(/^node:/, '');
    const own = bare === 'module' ? this.module : (this.given.get(bare) ?? this.surroundings.modules.get(bare));
    this.given.set(bare, own ?? unwatched(() => createRequire(import.meta.url)(name)));
    return this.given.get(bare);
  }

  private compile(file: string, variables: readonly string[]): Native {
    const { globals } = this.surroundings;
    const source = readFileSync(file, 'utf8').replace(/^#!.*/, '');
    try {
      // The globals are in an outer scope, so that the file may declare their names again.
      const text = `return function (${variables.join(', ')}) {${source}\n}`;
      return compileFunction(text, Object.keys(globals), { filename: file })(...Object.values(globals));
    } catch (error) {
      const reason = `the target requires ${displayPath(file)} at run time, which is not CommonJS (${error})`;
      return this.refuse(`${reason}; import it, so that it is bundled`);
    }
  }

  private load(file: string): unknown {
    const known = this.loaded.get(file);
    if (known) return known.exports;
    const module = { exports: {}, id: file, filename: file, require: this.from(file) };
    const own = { module, exports: module.exports, require: module.require };
    const variables = { ...own, __filename: file, __dirname: path.dirname(file) };
    const evaluate = this.compiled.get(file) ?? this.compile(file, Object.keys(variables));
    this.compiled.set(file, evaluate);
    this.loaded.set(file, module);
    try {
      evaluate.apply(module.exports, Object.values(variables));
    } catch (error) {
      this.loaded.delete(file);
      throw error;
    }
    return module.exports;
  }
}
