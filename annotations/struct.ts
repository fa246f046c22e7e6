import { InputError } from './input-error.js';
import type { Pm } from './pm.js';
import type { AnyView, Field, FieldType, Layout, Shape } from './view.js';
import { compileViewClass, type ViewMakers } from './view-class.js';

export type Fields = Readonly<Record<string, FieldType<unknown>>>;

export type ViewOfFields<F extends Fields> = AnyView & {
  -readonly [K in keyof F]: F[K] extends FieldType<infer Value> ? Value : never;
};

/** A struct layout. It is a field type too, which nests it in another struct. */
export interface Struct<V extends AnyView> extends Layout, FieldType<V> {
  /** A typed view of the bytes at `address`. Reading and assigning its fields reads and writes the device. */
  at(pm: Pm, address: number): V;
  offsetOf(field: Exclude<keyof V, keyof AnyView>): number;
}

/** The view type of a struct: `type Inode = View<typeof Inode>`. */
export type View<S extends Layout> = ReturnType<S['at']>;

export interface StructOptions<V> {
  /** Pads the struct to this many bytes. */
  readonly size?: number;
  /** The size of a variable-length record, if it does not end with its trailing bytes. */
  readonly sizeOf?: (view: V) => number;
}

const structs: Layout[] = [];
const allFields: Field[] = [];
const declared = new WeakSet<object>();
// A target's modules can be evaluated again after each crash, and compiling classes each time would be slow.
const byDefinition = new Map<string, Layout>();

export function structById(id: number): Layout {
  return structs[id];
}

export function fieldById(id: number): Field {
  return allFields[id];
}

export function isStruct(value: unknown): value is Layout {
  return typeof value === 'object' && value !== null && declared.has(value);
}

type Placed = Omit<Field, 'id' | 'struct'>;

function placeFields(name: string, fields: Fields, overlaid: boolean): Placed[] {
  const placed: Placed[] = [];
  let end = 0;
  for (const [fieldName, type] of Object.entries(fields)) {
    const where = `${name}.${fieldName}`;
    if (type?.shape === undefined) throw new InputError(`${where} is not a field type, such as u32 or bytes(16)`);
    if (!/^[A-Za-z_]\w*$/.test(fieldName) || fieldName === 'constructor') {
      throw new InputError(`${where}: a field's name is letters, digits and _, and is not "constructor"`);
    }
    const previous = placed.at(-1);
    if (previous?.shape.kind === 'trailing') throw new InputError(`${where} follows trailing bytes, which come last`);
    const offset = type.offset ?? (overlaid ? 0 : Math.ceil(end / type.alignment) * type.alignment);
    if (!overlaid && offset < end) {
      throw new InputError(`${where} at ${offset} overlaps ${previous?.name}, which ends at ${end}; use union()`);
    }
    const { shape } = type;
    if (shape.kind === 'trailing' && fields[shape.lengthField]?.shape.kind !== 'integer') {
      throw new InputError(`${where} takes its length from "${shape.lengthField}", which is not an integer field`);
    }
    placed.push({ name: fieldName, offset, size: type.size, shape });
    end = offset + type.size;
  }
  if (placed.length === 0) throw new InputError(`${name} has no fields`);
  return placed;
}

function shapeKey(shape: Shape): string {
  if (shape.kind === 'struct') return `#${shape.layout.id}`;
  return shape.kind === 'array' ? `[${shapeKey(shape.element.shape)}]` : Object.values(shape).join();
}

function define<V extends AnyView>(
  name: string,
  fields: Fields,
  options: StructOptions<V>,
  overlaid: boolean,
): Struct<V> {
  const placed = placeFields(name, fields, overlaid);
  const end = Math.max(...placed.map((field) => field.offset + field.size));
  const size = options.size ?? end;
  if (!Number.isSafeInteger(size) || size < end) {
    throw new InputError(`${name} is declared as ${size} bytes, but its fields need ${end}`);
  }
  const parts = placed.map((field) => `${field.name}@${field.offset}+${field.size}:${shapeKey(field.shape)}`);
  const key = [name, size, String(options.sizeOf), ...parts].join('|');
  const known = byDefinition.get(key);
  if (known) return known as Struct<V>;

  const id = structs.length;
  const table = new Map<string, Field>();
  const last = placed[placed.length - 1];
  const shape = { kind: 'struct' } as { kind: 'struct'; layout: Layout };
  let makers: ViewMakers;
  const layout: Struct<V> = {
    id,
    name,
    size,
    shape,
    alignment: Math.max(...Object.values(fields).map((type) => type.alignment)),
    fields: table,
    at: (pm, address) => makers.at(pm, address) as V,
    sizeAt(pm, address) {
      if (options.sizeOf) return options.sizeOf(makers.unnoted(pm, address) as V);
      if (last.shape.kind !== 'trailing') return size;
      return last.offset + Number(Reflect.get(makers.unnoted(pm, address), last.shape.lengthField));
    },
    offsetOf: (field) => fieldOf(layout, String(field)).offset,
  };
  shape.layout = layout;
  for (const field of placed) {
    const numbered = Object.freeze({ ...field, id: allFields.length, struct: layout });
    allFields.push(numbered);
    table.set(field.name, numbered);
  }
  makers = compileViewClass(layout);
  // Callers reach the generated maker directly, so that it can be inlined into them.
  Object.assign(layout, { at: makers.at });
  structs.push(layout);
  declared.add(layout);
  byDefinition.set(key, Object.freeze(layout));
  return layout;
}

export function fieldOf(layout: Layout, name: string): Field {
  const field = layout.fields.get(name);
  if (field) return field;
  throw new InputError(`${layout.name} has no field "${name}"; it has ${[...layout.fields.keys()].join(', ')}`);
}

/** Lays fields out in order, each naturally aligned as in C, with no padding at the end unless `size` asks. */
export function struct<F extends Fields>(
  name: string,
  fields: F,
  options: StructOptions<ViewOfFields<F>> = {},
): Struct<ViewOfFields<F>> {
  return define(name, fields, options, false);
}

/** Like `struct`, but every field starts at offset 0. */
export function union<F extends Fields>(
  name: string,
  fields: F,
  options: StructOptions<ViewOfFields<F>> = {},
): Struct<ViewOfFields<F>> {
  return define(name, fields, options, true);
}
