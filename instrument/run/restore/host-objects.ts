function partsOf(value: unknown): unknown[] {
  if (Object(value) !== value) return [];
  const descriptors = Object.values(Object.getOwnPropertyDescriptors(value));
  return descriptors.flatMap(({ value: held, get, set }) => [held, get, set]);
}

/** What the host gives a bundle, such as `node:fs`, with the members of those and theirs. A crash leaves them be. */
export function hostObjects(given: readonly unknown[], targetsOwn: readonly unknown[]): Set<unknown> {
  const own = new Set(targetsOwn);
  const members = given.flatMap(partsOf).filter((member) => !own.has(member));
  return new Set([...given, ...members, ...members.flatMap(partsOf).filter((member) => !own.has(member))]);
}
