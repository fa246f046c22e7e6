interface Column {
  readonly heading: string;
  readonly least: number;
  readonly most?: number;
  /** The width of the list from which it is shown. */
  readonly from?: number;
}

/** From left to right. Widths include a space at the right. */
const COLUMNS = {
  instruction: { heading: 'instr', least: 8, from: 130 },
  address: { heading: 'address', least: 10, from: 130 },
  size: { heading: 'size', least: 6, from: 150 },
  label: { heading: 'struct.field', least: 12, most: 36 },
  change: { heading: 'old → new', least: 8, most: 34 },
  tag: { heading: 'mechanism: phase', least: 8, most: 30 },
  protection: { heading: 'P', least: 2 },
  site: { heading: 'site', least: 20, from: 170 },
} satisfies Record<string, Column>;

export type ColumnName = keyof typeof COLUMNS;
export type ColumnWidths = readonly (readonly [ColumnName, number])[];

export function headingOf(name: ColumnName): string {
  return COLUMNS[name].heading;
}

/** The columns that a list of some width shows, sharing `room` among them. */
export function columnWidths(listWidth: number, room: number): ColumnWidths {
  const shown = (Object.entries(COLUMNS) as [ColumnName, Column][]).filter(([, { from = 0 }]) => listWidth >= from);
  const stretchOf = ({ least, most = least }: Column): number => most - least;
  let spare = Math.max(0, room - shown.reduce((sum, [, { least }]) => sum + least, 0));
  let stretch = shown.reduce((sum, [, column]) => sum + stretchOf(column), 0);
  return shown.map(([name, column]) => {
    const extra = stretch === 0 ? 0 : Math.round((spare * stretchOf(column)) / stretch);
    spare -= extra;
    stretch -= stretchOf(column);
    return [name, column.least + extra];
  });
}
