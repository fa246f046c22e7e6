// Where a sync of a file or of a directory, or a temporary file, could exclude a crash state.

import { isInPackage } from '../../../tracer/site.js';
import type { Insertion } from '../../program.js';
import { ts } from '../../typescript.js';
import { oneLine, type Place, type SourceTrees } from '../source-tree.js';
import { FileCall } from './file-call.js';
import { FileCode } from './file-code.js';
import type { FileNeed, Proposal, Repair } from './repair.js';
import { after, before, linesAfter, newLineAt } from './statements.js';

const NEEDS: Readonly<Record<FileNeed, string>> = {
  contents: 'a sync of the file',
  name: 'a sync of the directory',
  atomicity: 'a temporary file',
};

const TEMPORARY = 'write a temporary file, sync it, rename it, and sync the directory';

/** Their second argument is the path that they make. */
const TWO_PATHS: readonly string[] = ['rename', 'link', 'symlink', 'copyFile', 'cp'];
const ON_DESCRIPTORS: readonly string[] = ['write', 'writev', 'ftruncate'];

interface Edit {
  readonly insertions?: readonly Insertion[];
  readonly steps?: readonly string[];
}

function isOnHandle({ name, arguments: { length }, givesPromise }: FileCall): boolean {
  if (name === 'writeFile' || name === 'appendFile' || name === 'truncate') return givesPromise && length === 1;
  return givesPromise && ON_DESCRIPTORS.includes(name);
}

const takesFlush = (call: FileCall): boolean => /^(write|append)File$/.test(call.name) && call.arguments.length > 1;
const pathOf = (call: FileCall): ts.Expression | undefined => call.arguments[TWO_PATHS.includes(call.name) ? 1 : 0];

function syncOfFile(call: FileCall, code: FileCode): Edit | undefined {
  if (isOnHandle(call)) return { steps: [`${call.receiver}.sync()`] };
  if (ON_DESCRIPTORS.includes(call.name)) return { steps: [`${code.call('fsync')}(${call.argument(0)})`] };
  if (takesFlush(call)) return { insertions: call.flushing() };
  const path = pathOf(call);
  return path && { steps: [code.sync(oneLine(path))] };
}

/** `flush` does nothing for a descriptor, which looks like a path. */
function syncOfDescriptor(call: FileCall, code: FileCode): Edit | undefined {
  if (!takesFlush(call)) return undefined;
  return { steps: [call.givesPromise ? `${call.receiver}.sync()` : `${code.call('fsync')}(${call.argument(0)})`] };
}

/** A stream's writes are put down to whatever feeds it, so the stream is sought in the same function. */
function syncOfStream({ node }: FileCall): Edit | undefined {
  const search = (inner: ts.Node): FileCall | undefined => {
    const call = ts.isCallExpression(inner) && inner.arguments.length > 0 ? new FileCall(inner) : undefined;
    return call?.name === 'createWriteStream' ? call : ts.forEachChild(inner, search);
  };
  const owner = ts.findAncestor(node, (outer) => ts.isFunctionLike(outer) && search(outer) !== undefined);
  return owner && { insertions: search(owner)?.flushing() };
}

function syncOfDirectory(call: FileCall, code: FileCode): Edit | undefined {
  const path = isOnHandle(call) || ON_DESCRIPTORS.includes(call.name) ? undefined : pathOf(call);
  return path && { steps: [code.syncDirectoryOf(oneLine(path))] };
}

function syncOfBoth(call: FileCall, code: FileCode): Edit | undefined {
  if (!takesFlush(call) && call.name !== 'copyFile') return undefined;
  const [file, directory] = [syncOfFile(call, code), syncOfDirectory(call, code)];
  return { insertions: file?.insertions, steps: [...(file?.steps ?? []), ...(directory?.steps ?? [])] };
}

function syncOfBothDirectories(call: FileCall, code: FileCode): Edit | undefined {
  if (call.name !== 'rename') return undefined;
  return { steps: call.arguments.toReversed().map((path) => code.syncDirectoryOf(oneLine(path))) };
}

/** Sends a call to a temporary file, and gives the steps that put that in its place. */
function detour(path: ts.Expression, code: FileCode): Required<Edit> & { readonly temporary: string } {
  const text = oneLine(path);
  const isTemplate = ts.isTemplateExpression(path);
  const temporary = isTemplate ? `${text.slice(0, -1)}.tmp\`` : `\`\${${text}}.tmp\``;
  const end = isTemplate && path.templateSpans[path.templateSpans.length - 1].literal;
  const insertions = end
    ? [{ ...after(end, '.tmp'), column: after(end, '').column - 1 }]
    : [before(path, '`${'), after(path, '}.tmp`')];
  return {
    temporary,
    insertions,
    steps: [`${code.call('rename')}(${temporary}, ${text})`, code.syncDirectoryOf(text)],
  };
}

function throughTemporaryFile(call: FileCall, code: FileCode): Edit | undefined {
  const path = pathOf(call);
  if (!path || !((call.name === 'writeFile' && takesFlush(call)) || call.name === 'copyFile')) return undefined;
  const { temporary, insertions, steps } = detour(path, code);
  if (call.name === 'copyFile') return { insertions, steps: [code.sync(temporary), ...steps] };
  const flushes = /\bflush: true\b/.test(call.argument(2) ?? '');
  return { insertions: [...insertions, ...(flushes ? [] : call.flushing())], steps };
}

/** For a file that one function opens, fills and closes. */
function throughTemporaryHandle(call: FileCall, code: FileCode): Edit | undefined {
  const declaration = ts.findAncestor(call.node, (node) => ts.isVariableDeclaration(node) || ts.isFunctionLike(node));
  if (call.name !== 'open' || !declaration || !ts.isVariableDeclaration(declaration)) return undefined;
  const handle = declaration.name.getText();
  const closes = (node: ts.Node): boolean =>
    [`${handle}.close()`, `closeSync(${handle})`].some((text) => node.getText().includes(text));
  const block = declaration.parent.parent.parent;
  const last = ts.isBlock(block) ? block.statements.findLast(closes) : undefined;
  if (!last) return undefined;
  const wait = code.isAsync ? 'await ' : '';
  const { insertions, steps } = detour(call.arguments[0], code);
  const isSynced = new RegExp(`${handle}\\.(data)?sync\\(|syncSync\\(${handle}\\)`).test(block.getText());
  const sync = code.isAsync ? `await ${handle}.sync();` : `${code.call('fsync')}(${handle});`;
  const work = ts.isTryStatement(last) ? last.tryBlock.statements.at(-1) : undefined;
  const syncing = work ? linesAfter(work, sync) : before(last, sync + newLineAt(last));
  return {
    insertions: [
      ...insertions,
      ...(isSynced ? [] : [syncing]),
      linesAfter(last, ...steps.map((step) => `${wait}${step};`)),
    ],
  };
}

type Guess = readonly [description: string, make: (call: FileCall, code: FileCode) => Edit | undefined];

const BOTH: Guess = ['sync the file and its directory', syncOfBoth];
const REWRITES: readonly Guess[] = [
  [TEMPORARY, throughTemporaryFile],
  [TEMPORARY, throughTemporaryHandle],
];
const GUESSES: Readonly<Record<FileNeed, readonly Guess[]>> = {
  contents: [
    ['sync the file', syncOfStream],
    ['sync the file', syncOfFile],
    BOTH,
    ...REWRITES,
    ['sync the file', syncOfDescriptor],
  ],
  name: [['sync the directory', syncOfDirectory], ['sync both directories', syncOfBothDirectories], BOTH, ...REWRITES],
  atomicity: REWRITES,
};

export function proposeSyncs(trees: SourceTrees, [place]: readonly Place[], need: FileNeed): Proposal {
  if (place && isInPackage(place)) {
    const name = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(place.file)?.[1];
    return { repairs: [], excuse: () => `the call that lacks ${NEEDS[need]} is in the package ${name}` };
  }
  const call = place && FileCall.at(trees, place);
  const repairs = GUESSES[need].flatMap(([description, make]): Repair[] => {
    const code = call && new FileCode(call.node.getSourceFile(), call.givesPromise);
    const edit = code && make(call, code);
    if (!edit) return [];
    const { insertions = [], steps = [] } = edit;
    return [{ description, insertions: [...insertions, ...call.followedBy(steps), ...code.support()] }];
  });
  return {
    repairs,
    excuse: (tried) => (tried > 0 ? `${NEEDS[need]} does not mend it alone` : `there is no place for ${NEEDS[need]}`),
  };
}
