import type { Pm } from './pm.js';
import type { AnyView, Field, IntegerName, Layout } from './view.js';

export interface ViewMakers {
  /** Tells the device of the view, which gives raw stores their types. */
  at(pm: Pm, address: number): AnyView;
  unnoted(pm: Pm, address: number): AnyView;
}

interface Codec {
  readonly read: string;
  readonly write: string;
}

function viaDataView(type: string): Codec {
  return { read: `pm.view.get${type}(address, true)`, write: `pm.view.set${type}(address, value, true)` };
}

function asTwoHalves(highType: string): Codec {
  return {
    read: `pm.view.get${highType}(address + 4, true) * 4294967296 + pm.view.getUint32(address, true)`,
    write: `pm.view.setUint32(address, value, true), pm.view.setUint32(address + 4, Math.floor(value / 4294967296), true)`,
  };
}

const CODECS: Readonly<Record<IntegerName, Codec>> = {
  u8: viaDataView('Uint8'),
  u16: viaDataView('Uint16'),
  u32: viaDataView('Uint32'),
  u64: asTwoHalves('Uint32'),
  i8: viaDataView('Int8'),
  i16: viaDataView('Int16'),
  i32: viaDataView('Int32'),
  i64: asTwoHalves('Int32'),
  bigU64: viaDataView('BigUint64'),
};

function store(field: Field, size: number | string, base: string, write: string): string {
  return `pm.beginStore(address, ${size}, ${field.id}, ${base}); ${write}; pm.endStore();`;
}

function integerStore(field: Field, name: IntegerName, size: number, base: string): string {
  // Converting first keeps a value of the wrong type from throwing inside the bracket.
  const convert = name === 'bigU64' ? 'value = BigInt(value);' : 'value = +value;';
  return convert + store(field, size, base, CODECS[name].write);
}

function arrayClass(field: Field, index: number): string {
  if (field.shape.kind !== 'array') return '';
  const { element, length } = field.shape;
  const locate = 'const pm = this.pm, address = this.addressOf(index);';
  const access =
    element.shape.kind === 'integer'
      ? `get(index) { ${locate} pm.noteRead(address, ${element.size}); return ${CODECS[element.shape.name].read}; }
         set(index, value) { ${locate} ${integerStore(field, element.shape.name, element.size, 'this.base')} }`
      : `get(index) { ${locate} return fields[${index}].shape.element.shape.layout.at(pm, address); }`;
  return `class Array${index} {
    constructor(pm, base) { this.pm = pm; this.base = base; }
    get length() { return ${length}; }
    addressOf(index) {
      if (index >>> 0 !== index || index >= ${length}) outside(fields[${index}], 'index ' + index);
      return this.base + ${field.offset} + index * ${element.size};
    }
    ${access}
  }`;
}

function accessors(field: Field, index: number): string {
  const name = JSON.stringify(field.name);
  const locate = `const pm = this.$pm, address = this.$address + ${field.offset};`;
  const getter = (value: string): string => `get ${name}() { ${locate} return ${value}; }`;
  const reader = (size: number | string, value: string): string => getter(`pm.noteRead(address, ${size}), ${value}`);
  const setter = (body: string): string => `set ${name}(value) { ${locate} ${body} }`;
  const copy = store(field, 'value.length', 'this.$address', 'pm.bytes.set(value, address)');
  const { shape } = field;
  switch (shape.kind) {
    case 'integer':
      return (
        reader(field.size, CODECS[shape.name].read) +
        setter(integerStore(field, shape.name, field.size, 'this.$address'))
      );
    case 'bytes':
      return (
        reader(field.size, `new Uint8Array(pm.buffer, address, ${field.size})`) +
        setter(`if (value.length > ${field.size}) outside(fields[${index}], 'byte ' + value.length); ${copy}`)
      );
    case 'trailing': {
      const length = `this[${JSON.stringify(shape.lengthField)}]`;
      return reader(length, `new Uint8Array(pm.buffer, address, ${length})`) + setter(copy);
    }
    case 'array':
      return getter(`new Array${index}(pm, this.$address)`);
    case 'struct':
      return (
        getter(`fields[${index}].shape.layout.at(pm, address)`) +
        setter(`value.$pm.noteRead(value.$address, ${field.size});
          pm.write(address, new Uint8Array(value.$pm.buffer, value.$address, ${field.size}));`)
      );
  }
}

function outside(field: Field, what: string): never {
  throw new RangeError(`${what} is outside ${field.struct.name}.${field.name}`);
}

/** Generates the class and its makers, because those made by one shared closure would all share one slow inline cache. */
export function compileViewClass(layout: Layout): ViewMakers {
  const fields = [...layout.fields.values()];
  const source = `'use strict';
    ${fields.map(arrayClass).join('\n')}
    class View {
      constructor(pm, address) { this.$pm = pm; this.$address = address; }
      get $struct() { return layout; }
      ${fields.map(accessors).join('\n')}
    }
    return {
      at(pm, address) { pm.noteView(${layout.id}, address); return new View(pm, address); },
      unnoted: (pm, address) => new View(pm, address),
    };`;
  return new Function('layout', 'fields', 'outside', source)(layout, fields, outside) as ViewMakers;
}
