/** Whether each key of `found` has, or lacks, a value as it does in one of `allowed`. Values are compared with `===`. */
export function fitsKeyByKey<Key>(
  found: ReadonlyMap<Key, unknown>,
  allowed: readonly ReadonlyMap<Key, unknown>[],
): boolean {
  const fits = (key: Key): boolean => allowed.some((state) => state.get(key) === found.get(key));
  return [...found.keys(), ...allowed[0].keys()].every(fits);
}

/** Whether no step from one state to the next changes several keys, so that any mixture is one of whole steps. */
export function changesOneKeyAtATime<Key>(states: readonly ReadonlyMap<Key, unknown>[]): boolean {
  return states.slice(1).every((state, index) => {
    const keys = new Set([...state.keys(), ...states[index].keys()]);
    return [...keys].filter((key) => state.get(key) !== states[index].get(key)).length <= 1;
  });
}
