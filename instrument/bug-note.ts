import path from 'node:path';
import { InputError } from '../annotations/input-error.js';
import { readText } from './inputs.js';
import { displayPath } from './place.js';

/** The header of a bug's patch. */
export interface BugNote {
  /** The patch's file name, without `.patch`. */
  readonly id: string;
  readonly title: string;
  readonly origin: string;
  readonly kind: string;
  /** The target options that the bug needs. */
  readonly options: Record<string, string>;
}

export interface BugPatch {
  readonly note: BugNote;
  /** The file that holds the diff, which `Same-as` can make another than the one asked for. */
  readonly file: string;
  /** The folder that the diff's paths are relative to, if it is not the target's own. */
  readonly base?: string;
  readonly diff: string;
}

function parseOptions(text: string, file: string): Record<string, string> {
  const settings = text.split(/\s+/).filter((setting) => setting !== '');
  return Object.fromEntries(
    settings.map((setting) => {
      const match = /^([^=]+)=(.*)$/.exec(setting);
      if (!match) throw new InputError(`${displayPath(file)}: the option "${setting}" is not KEY=VALUE`);
      return [match[1], match[2]];
    }),
  );
}

function follow(file: string, visited: readonly string[]): BugPatch {
  if (visited.includes(file)) throw new InputError(`${displayPath(file)}: Same-as leads back to this patch`);
  const text = readText(file)?.replaceAll('\r\n', '\n');
  if (text === undefined) {
    const from = visited.length > 0 ? `, which ${displayPath(visited[visited.length - 1])} names` : '';
    throw new InputError(`cannot read the patch ${displayPath(file)}${from}`);
  }
  const headerText = text.trimStart().split(/\n\s*\n|^--- /m)[0];
  const header = (name: string): string | undefined =>
    new RegExp(`^${name}:(.*)$`, 'im').exec(headerText)?.[1].trim() || undefined;
  const sameAs = header('Same-as');
  if (sameAs !== undefined) return follow(path.resolve(path.dirname(file), sameAs), [...visited, file]);

  const diffStart = text.search(/^--- .*\n\+\+\+ /m);
  if (diffStart < 0) throw new InputError(`${displayPath(file)} holds no unified diff`);
  const id = path.basename(visited[0] ?? file, '.patch');
  const note = {
    id,
    title: header('Title') ?? id,
    origin: header('Origin') ?? '',
    kind: header('Kind') ?? '',
    options: parseOptions(header('Options') ?? '', file),
  };
  const base = visited.length > 0 ? path.resolve(file, '../..') : undefined;
  return { note, file, base, diff: text.slice(diffStart) };
}

export function readBugPatch(patchFile: string): BugPatch {
  return follow(path.resolve(patchFile), []);
}

export function readBugNote(patchFile: string): BugNote {
  return readBugPatch(patchFile).note;
}
