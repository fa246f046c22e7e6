// The code that a repair adds to a file: calls of node:fs under the names that the file has for it, and what they need.

import type { Insertion } from '../../program.js';
import { ts } from '../../typescript.js';
import { insertionAt } from '../source-tree.js';
import { type Import, importsOf } from './imports.js';
import { lineBreakOf } from './statements.js';

export class FileCode {
  private readonly imports: Import[];
  private readonly added = new Map<string, Map<string, string>>();
  private helper: { readonly name: string; readonly lines: readonly string[] } | undefined;

  constructor(
    private readonly tree: ts.SourceFile,
    /** Whether the calls give promises. */
    readonly isAsync: boolean,
  ) {
    this.imports = tree.statements.flatMap(importsOf);
  }

  private unusedName(name: string): string {
    return new RegExp(`(?<![.\\w$])${name}\\b`).test(this.tree.text) ? this.unusedName(`${name}Now`) : name;
  }

  private exported(module: string, name: string): string {
    const own = this.imports.filter((one) => one.module === module);
    const known = own.map(({ whole, named }) => named.get(name) ?? (whole && `${whole}.${name}`)).find(Boolean);
    if (known) return known;
    const names = this.added.get(module) ?? new Map<string, string>();
    this.added.set(module, names.set(name, this.unusedName(name)));
    return this.unusedName(name);
  }

  /** A function of node:fs, named as in its promise form. */
  call(name: string): string {
    if (!this.isAsync) return this.exported('fs', `${name}Sync`);
    const hasOwnImport = this.imports.some(({ module }) => module === 'fs/promises');
    const parent = this.imports.find(({ module, whole, named }) => module === 'fs' && (whole || named.has('promises')));
    return parent && !hasOwnImport ? `${this.exported('fs', 'promises')}.${name}` : this.exported('fs/promises', name);
  }

  /** Syncs a file or a directory by its path. */
  sync(path: string): string {
    this.helper ??= this.makeHelper(this.unusedName('syncPath'));
    return `${this.helper.name}(${path})`;
  }

  syncDirectoryOf(path: string): string {
    return this.sync(`${this.exported('path', 'dirname')}(${path})`);
  }

  private makeHelper(name: string): { name: string; lines: string[] } {
    const isTyped = /\.[cm]?tsx?$/.test(this.tree.fileName);
    const [wait, result] = this.isAsync ? ['await ', 'Promise<void>'] : ['', 'void'];
    const signature = isTyped ? `(file: string): ${result}` : '(file)';
    const act = (method: string, call: string): string =>
      this.isAsync ? `await handle.${method}();` : `${this.call(call)}(handle);`;
    return {
      name,
      lines: [
        `${this.isAsync ? 'async ' : ''}function ${name}${signature} {`,
        `  const handle = ${wait}${this.call('open')}(file, 'r');`,
        '  try {',
        `    ${act('sync', 'fsync')}`,
        '  } finally {',
        `    ${act('close', 'close')}`,
        '  }',
        '}',
      ],
    };
  }

  /** The imports and the helper that the code given out so far needs. */
  support(): Insertion[] {
    const { tree, helper } = this;
    const lineBreak = lineBreakOf(tree);
    const isModule = tree.statements.some(ts.isImportDeclaration);
    const imports = [...this.added].map(([module, names]) => {
      const list = [...names].map(([name, local]) =>
        name === local ? name : `${name}${isModule ? ' as' : ':'} ${local}`,
      );
      const [bindings, from] = [`{ ${list.sort().join(', ')} }`, `'node:${module}'`];
      return isModule ? `import ${bindings} from ${from};` : `const ${bindings} = require(${from});`;
    });
    const first = tree.statements.find((statement) => importsOf(statement).length > 0) ?? tree.statements[0];
    const end = tree.text.trimEnd().length;
    return [
      ...(imports.length > 0 ? [insertionAt(tree, first.getStart(), imports.join(lineBreak) + lineBreak)] : []),
      ...(helper ? [insertionAt(tree, end, ['', '', ...helper.lines].join(lineBreak))] : []),
    ];
  }
}
