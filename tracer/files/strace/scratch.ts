import { rawOf } from '../../raw-paths.js';

/**
 * Tells the paths that `--scratch` names, and all below them. A pattern without a slash matches at any depth, and `*`
 * stands for any part of a name.
 */
export function scratchMatcher(patterns: readonly string[]): (path: string) => boolean {
  const expressions = patterns.map((given) => {
    const pattern = rawOf(given).replace(/\/+$/, '');
    const parts = pattern.replace(/^(\{\}|\.)\//, '').split('*');
    const body = parts.map((part) => part.replace(/[^\w/]/g, '\\$&')).join('[^/]*');
    return new RegExp(`${pattern.includes('/') ? '^' : '(^|/)'}${body}(/|$)`);
  });
  return (path) => expressions.some((expression) => expression.test(path));
}
