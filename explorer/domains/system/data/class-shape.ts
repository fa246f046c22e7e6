/** What the classes of an instance add to its public fields. */
export interface ClassShape {
  readonly getters: readonly string[];
  /** The private fields that no getter reads, either itself or through the methods that it calls. */
  readonly hidden: readonly string[];
}

interface Member {
  readonly name: string;
  readonly text: string;
  readonly isGetter: boolean;
  readonly isPrivateField: boolean;
}

const shapes = new WeakMap<object, ClassShape>();

/** The bundler prints each member of a class from a line of its own, and all at one depth, so no parser is needed. */
function membersOf(prototype: object): Member[] {
  const maker = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  const source = typeof maker === 'function' ? Function.prototype.toString.call(maker) : '';
  const indent = /^class\b.*\n([ \t]+)/.exec(source)?.[1];
  if (indent === undefined) return [];
  const [, ...texts] = source.split(new RegExp(`\\n${indent}(?=[^\\s}])`));
  return texts.flatMap((text) => {
    const [, kind, name, bracket] = /^(get |set |static )?\*?([^\s(;]+)(\()?/.exec(text) ?? [];
    if (!name || kind === 'set ' || kind === 'static ' || name === 'constructor') return [];
    return [{ name, text, isGetter: kind === 'get ', isPrivateField: name.startsWith('#') && !bracket }];
  });
}

function hiddenAmong(members: readonly Member[]): string[] {
  const shown = new Set(members.filter(({ isGetter, name }) => isGetter && !/^[#[]/.test(name)));
  for (const { text } of shown) {
    const named = new Set(text.match(/(?<=\.)#?[\p{ID_Continue}$]+/gu));
    for (const member of members) if (named.has(member.name)) shown.add(member);
  }
  return members.filter((member) => member.isPrivateField && !shown.has(member)).map(({ name }) => name);
}

function gettersOf(prototype: object): string[] {
  return Object.entries(Object.getOwnPropertyDescriptors(prototype)).flatMap(([name, { get }]) => (get ? [name] : []));
}

export function classShapeOf(instance: object): ClassShape {
  const first = Object.getPrototypeOf(instance);
  let shape = shapes.get(first);
  if (!shape) {
    const chain: object[] = [];
    for (let link = first; link && link !== Object.prototype; link = Object.getPrototypeOf(link)) chain.push(link);
    shape = { getters: chain.flatMap(gettersOf), hidden: hiddenAmong(chain.flatMap(membersOf)) };
    shapes.set(first, shape);
  }
  return shape;
}
