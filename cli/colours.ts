export type Paint = (text: string) => string;
export type Colours = Readonly<Record<'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'blue' | 'cyan', Paint>>;

function palette(paint: (on: number, off: number) => Paint): Colours {
  return {
    bold: paint(1, 22),
    dim: paint(2, 22),
    red: paint(31, 39),
    green: paint(32, 39),
    yellow: paint(33, 39),
    blue: paint(34, 39),
    cyan: paint(36, 39),
  };
}

export const NO_COLOURS: Colours = palette(() => (text) => text);
const ANSI_COLOURS = palette((on, off) => (text) => `\x1b[${on}m${text}\x1b[${off}m`);

/** Colour on a terminal only, and not under NO_COLOR. */
export function coloursFor(stream: { readonly isTTY?: boolean }, env: NodeJS.ProcessEnv = process.env): Colours {
  return stream.isTTY && !env.NO_COLOR && env.TERM !== 'dumb' ? ANSI_COLOURS : NO_COLOURS;
}
