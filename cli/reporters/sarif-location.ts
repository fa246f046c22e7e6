import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Sarif from 'sarif';
import type { Frame, Location } from '../../explorer/contract/report.js';
import { pathWithin } from './repository.js';

export const SOURCE_ROOT = '%SRCROOT%';

export type Locate = (file: string) => Sarif.ArtifactLocation;

export function locator(cwd: string, root: string): Locate {
  return (file) => {
    const absolute = path.resolve(cwd, file);
    const relative = pathWithin(root, absolute);
    if (relative === undefined) return { uri: pathToFileURL(absolute).href };
    // GitHub refuses an empty URI.
    return { uri: uriPath(relative) || '.', uriBaseId: SOURCE_ROOT };
  };
}

function uriPath(relative: string): string {
  // encodeURIComponent throws on half of a surrogate pair, which a trip through UTF-8 replaces.
  return Buffer.from(relative).toString().split('/').map(encodeURIComponent).join('/');
}

/** GitHub wants all four bounds. The region ends with its line, or after one character if the line's text is not known. */
function regionOf({ line, column, code }: Frame & Pick<Location, 'code'>): Sarif.Region {
  const [startLine, startColumn] = [Math.max(line, 1), Math.max(column, 1)];
  const length = code?.lines[line - code.firstLine]?.length ?? 0;
  return { startLine, startColumn, endLine: startLine, endColumn: Math.max(length, startColumn) + 1 };
}

export function locationOf(frame: Frame, locate: Locate): Sarif.Location {
  return {
    physicalLocation: { artifactLocation: locate(frame.file), region: regionOf(frame) },
    logicalLocations: frame.function ? [{ fullyQualifiedName: frame.function, kind: 'function' }] : undefined,
  };
}

/** GitHub shows an alert at one place, and can show only the repository's own code. */
export function primaryFrame(locations: readonly Location[], locate: Locate): Frame | undefined {
  const isShown = ({ file, line }: Frame): boolean =>
    line > 0 && locate(file).uriBaseId !== undefined && !file.split(/[/\\]/).includes('node_modules');
  return locations.flatMap((location) => [location, ...location.callers]).find(isShown) ?? locations[0];
}
