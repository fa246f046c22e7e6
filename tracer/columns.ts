type Column = Uint8Array | Int32Array;

/** A copy of `column` with room for `capacity` elements. */
export function grown<C extends Column>(column: C, capacity: number): C {
  const larger = new (column.constructor as new (length: number) => C)(capacity);
  larger.set(column);
  return larger;
}
