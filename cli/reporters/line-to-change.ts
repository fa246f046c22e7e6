import type { Finding, Frame, Location } from '../../explorer/contract/report.js';

/** How far below the start of a call a fix may go and still belong to it. */
const NEAR_LINES = 12;

/** Where the verified fix goes, or else the store or the call that is blamed. */
export function lineToChange({ fix, locations }: Pick<Finding, 'fix' | 'locations'>): Frame | Location | undefined {
  if (!fix?.verified) return locations[0];
  const { file, line } = fix.insertion;
  const frames = locations.flatMap((location) => [location, ...location.callers]);
  const near = frames.filter((frame) => frame.file === file && frame.line <= line && line - frame.line <= NEAR_LINES);
  const nearest = near.sort((a, b) => b.line - a.line)[0];
  return nearest?.line === line ? nearest : { file, line, column: 1, function: nearest?.function ?? '' };
}
