import { TWIN_PAGE_RUN } from './viewer.js';
import { ViewerSession } from './viewer-session.js';

const PICTURE = 'docs/images/viewer.svg';
const SCREEN = { columns: 120, rows: 36 };
const CELL = { width: 8, height: 17 };
const MARGIN = 10;
const BACKGROUND = '#14171f';
const FOREGROUND = '#d6dbe5';
/** By the code that selects them. */
const COLOURS: Readonly<Record<string, string>> = {
  2: '#7d869a',
  31: '#ff7080',
  32: '#7fd88f',
  33: '#f0c674',
  34: '#74a8ff',
  35: '#d79bff',
  36: '#62d4e3',
};

/** The arms of each line-drawing character: left, right, up, down. Fonts would leave gaps between them. */
const ARMS: Readonly<Record<string, string>> = {
  ...{ '─': 'lr', '━': 'lr', '═': 'lr', '│': 'ud', '┃': 'ud', '┊': 'ud', '┤': 'lud', '┼': 'lrud' },
  ...{ '╭': 'rd', '┏': 'rd', '╮': 'ld', '┓': 'ld', '╰': 'ru', '┗': 'ru', '╯': 'lu', '┛': 'lu' },
};
const HEAVY = '━═┃┏┓┗┛';
const STYLE_START = new RegExp(`${'\x1b'}\\[([\\d;]+)m`);

function strokes(run: string, x: number, y: number, colour: string): string {
  const [character] = run;
  const arms = ARMS[character];
  const middle = { x: x + CELL.width / 2, y: y + CELL.height / 2 };
  const across = `M${arms.includes('l') ? x : middle.x} ${middle.y}H${arms.includes('r') ? x + run.length * CELL.width : middle.x}`;
  const down = `M${middle.x} ${arms.includes('u') ? y : middle.y}V${arms.includes('d') ? y + CELL.height : middle.y}`;
  const look = HEAVY.includes(character) ? ' stroke-width="3"' : character === '┊' ? ' stroke-dasharray="2 2"' : '';
  return `<path d="${across}${down}" stroke="${colour}"${look}/>`;
}

/** Each word has its own place and length, so that columns line up in any font. */
function word(text: string, x: number, y: number, colour: string, isBold: boolean): string {
  const escaped = text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  const look = `fill="${colour}"${isBold ? ' font-weight="bold"' : ''}`;
  return `<text x="${x}" y="${y + 13}" textLength="${text.length * CELL.width}" ${look}>${escaped}</text>`;
}

function shapesOf(row: string, index: number): string {
  const y = MARGIN + index * CELL.height;
  const parts = ['0', ...row.split(STYLE_START)];
  const boxes = Object.keys(ARMS).join('');
  const pieces = new RegExp(`([─━═])\\1*|[${boxes}]|[^ ${boxes}]+`, 'g');
  const shapes: string[] = [];
  for (let part = 0, x = MARGIN; part < parts.length; x += parts[part + 1].length * CELL.width, part += 2) {
    const codes = parts[part].split(';');
    const text = parts[part + 1];
    const isInverse = codes.includes('7');
    const colour = isInverse ? BACKGROUND : (COLOURS[codes[codes.length - 1]] ?? FOREGROUND);
    if (isInverse) {
      shapes.push(
        `<rect x="${x}" y="${y}" width="${text.length * CELL.width}" height="${CELL.height}" fill="${FOREGROUND}"/>`,
      );
    }
    for (const { 0: piece, index: offset } of text.matchAll(pieces)) {
      const left = x + offset * CELL.width;
      shapes.push(
        piece[0] in ARMS ? strokes(piece, left, y, colour) : word(piece, left, y, colour, codes.includes('1')),
      );
    }
  }
  return shapes.join('');
}

function svgOf(rows: readonly string[]): string {
  const width = 2 * MARGIN + SCREEN.columns * CELL.width;
  const height = 2 * MARGIN + SCREEN.rows * CELL.height;
  const font = 'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="13.3"';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" ${font}>`,
    '<title>The viewer at a missing fence: the stores of two phases are in flight together</title>',
    `<rect width="${width}" height="${height}" rx="8" fill="${BACKGROUND}"/>`,
    ...rows.map(shapesOf),
    '</svg>\n',
  ].join('\n');
}

/** Follows a published bug to its missing fence in the real viewer, and draws the screen. Gives the Markdown for it. */
export async function viewerPicture(write: (file: string, text: string) => void): Promise<string> {
  const session = new ViewerSession([...TWIN_PAGE_RUN, '--no-fixes'], SCREEN);
  await session.showing('quit');
  // To the crash, back to the store that commits too soon, and up its call path to where the fence belongs.
  for (const key of '\r{{\tj') await session.press(key);
  await session.showing('createLog');
  write(PICTURE, svgOf(session.rows));
  await session.quit();
  return `![The viewer at a missing fence](${PICTURE.replace('docs/', '../')})`;
}
