import type { Inspection } from '../../../explorer/tools/inspect/inspection.js';
import type { SavedSite } from '../../../tracer/file/contents.js';
import type { Size } from '../draw/canvas.js';
import type { PaneContent } from '../draw/pane.js';
import { clipped, type Line, withoutTabs, wrapped } from '../draw/text.js';

/** The lines around a site, with the site's own in the middle. */
export function sourcePane(inspection: Inspection, site: SavedSite | undefined, { width, height }: Size): PaneContent {
  if (!site) return { title: 'Source', lines: [[[' This event comes from no line of source.', 'dim']]] };
  const title = clipped([site.file, site.line].filter(Boolean).join(':') || site.function, width - 4, 'end');
  const all = inspection.linesOf(site.file);
  if (!all || site.line < 1 || site.line > all.length) {
    return { title, lines: wrapped([[` The trace does not hold the source of ${site.function}.`, 'dim']], width, 1) };
  }
  const first = Math.max(0, Math.min(site.line - 1 - (height >> 1), all.length - height));
  const shown = all.slice(first, first + height).map((text) => withoutTabs(text.slice(0, 1000)));
  const indent = Math.min(...shown.map((text) => text.search(/\S/)).filter((column) => column >= 0));
  const numberWidth = String(first + height).length;
  const lines = shown.map((text, offset): Line => {
    const isOwn = first + offset + 1 === site.line;
    const isComment = /^\s*(\/\/|\/\*|\*)/.test(text);
    return [
      [`${isOwn ? '▸' : ' '}${String(first + offset + 1).padStart(numberWidth)} `, isOwn ? 'accent' : 'dim'],
      [text.slice(indent), isOwn ? 'accent' : isComment ? 'dim' : undefined],
    ];
  });
  return { title, lines };
}
