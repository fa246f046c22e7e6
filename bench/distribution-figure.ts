import type { Census } from './census.js';

const PANEL = { width: 300, height: 250, left: 48, right: 14, top: 30, bottom: 72 };
const SERIES = [
  { key: 'inFlight', label: 'in flight', style: 'stroke="#b4500f" stroke-dasharray="5 3"' },
  { key: 'unprotected', label: 'unprotected', style: 'stroke="#1765ad"' },
] as const;

function panel(name: string, census: Census, offset: number): string {
  const { width, height, left, right, top, bottom } = PANEL;
  const step = Math.ceil(census.inFlight.length / 5);
  const x = (stores: number): string => (left + (stores / (5 * step)) * (width - left - right)).toFixed(1);
  const y = (share: number): string => (height - bottom - share * (height - bottom - top)).toFixed(1);
  const grid = [0, 0.25, 0.5, 0.75, 1].map(
    (share) =>
      `<path d="M${x(0)} ${y(share)}H${x(5 * step)}" stroke="#ddd"/><text x="${left - 6}" y="${y(share)}" dy="4" text-anchor="end">${share * 100}%</text>`,
  );
  const ticks = [0, 1, 2, 3, 4, 5].map(
    (tick) => `<text x="${x(tick * step)}" y="${y(0)}" dy="16">${tick * step}</text>`,
  );
  const curves = SERIES.map(({ key, style }) => {
    const total = census[key].reduce((sum, points) => sum + points, 0);
    let soFar = 0;
    const steps = census[key].map((points, stores) => {
      soFar += points;
      return `H${x(stores)}V${y(soFar / total)}`;
    });
    return `<path d="M${x(0)} ${y(0)}${steps.join('')}H${x(5 * step)}" fill="none" stroke-width="2" ${style}/>`;
  });
  const middle = x(2.5 * step);
  const titles = `<text x="${middle}" y="18" font-weight="bold">${name}</text><text x="${middle}" y="${y(0)}" dy="34">stores at a crash point</text>`;
  return `<g transform="translate(${offset})">${[...grid, ...ticks, ...curves, titles].join('\n')}</g>`;
}

/** The cumulative distribution of in-flight and of unprotected stores, a panel for each file system. */
export function distributionFigure(censuses: ReadonlyMap<string, Census>): string {
  const width = PANEL.width * censuses.size;
  const baseline = PANEL.height - 12;
  const legend = SERIES.map(({ label, style }, index) => {
    const start = width / 2 - 330 + 340 * index;
    const text = `share of crash points with at most so many ${label}`;
    return `<path d="M${start} ${baseline - 4}h26" stroke-width="2" ${style}/><text x="${start + 32}" y="${baseline}" text-anchor="start">${text}</text>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${PANEL.height}" width="${width}" height="${PANEL.height}" font-family="sans-serif" font-size="11" text-anchor="middle" fill="#222">`,
    '<title>Stores in flight and unprotected stores at each crash point</title>',
    `<rect width="${width}" height="${PANEL.height}" fill="#fff"/>`,
    ...[...censuses].map(([name, census], index) => panel(name, census, index * PANEL.width)),
    ...legend,
    '</svg>\n',
  ].join('\n');
}
