/** The free variables through which instrumented code reaches the runtime. */
export const HOOK = {
  paths: '$$paths',
  meter: '$$meter',
  hits: '$$hits',
  leave: '$$leave',
  awaitAt: '$$awaitAt',
  first: '$$first',
  chainStart: '$$chainStart',
  chainEnd: '$$chainEnd',
  elements: '$$elements',
  methods: '$$methods',
  anyMethod: '$$anyMethod',
  traced: '$$traced',
  read: '$$read',
  state: '$$state',
  heap: '$$heap',
  importMeta: '$$importMeta',
  mutant: '$$mutant',
  addon: '$$addon',
  defineProperty: '$$defineProperty',
} as const;

const NUMBER_TYPES = ['Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Uint32', 'BigInt64', 'BigUint64'];

export const DATA_VIEW_WRITERS: readonly string[] = [...NUMBER_TYPES, 'Float16', 'Float32', 'Float64'].map(
  (type) => `set${type}`,
);

export const BUFFER_NUMBER_WRITERS: readonly string[] = Object.keys(Buffer.prototype).filter((name) =>
  /^write[A-Z]/.test(name),
);

/** Methods that write to the array or view that they are called on. */
export const RECEIVER_WRITERS: ReadonlySet<string> = new Set([
  ...['set', 'fill', 'copyWithin', 'sort', 'reverse', 'write', 'swap16', 'swap32', 'swap64'],
  ...DATA_VIEW_WRITERS,
  ...BUFFER_NUMBER_WRITERS,
]);

/** Methods that write to one of their arguments. */
export const ARGUMENT_WRITERS: ReadonlySet<string> = new Set(['copy', 'encodeInto']);

export const ATOMIC_WRITERS = ['store', 'add', 'sub', 'and', 'or', 'xor', 'exchange', 'compareExchange'] as const;
