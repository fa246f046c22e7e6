import type { FieldChange, FieldSelection } from '../annotations/field-selection.js';
import type { Pm, Range } from '../annotations/pm.js';
import type { AnyView, Layout } from '../annotations/view.js';
import { EventKind, isStore } from '../tracer/events.js';
import type { Model, Timeline } from '../tracer/model.js';
import { Device } from '../tracer/pm/device.js';
import type { Span, Trace } from '../tracer/trace.js';
import { endOf, lowerBound } from './ranges.js';
import { TypeMap } from './type-map.js';

class ReadOnlyDevice extends Device {
  override beginStore(): never {
    throw new Error('a declaration must not write to the device');
  }

  protected override beginNonTemporalStore(): never {
    return this.beginStore();
  }
}

function littleEndian(bytes: Uint8Array): bigint {
  const halves = [0, 0];
  for (let index = Math.min(bytes.length, 8) - 1; index >= 0; index--)
    halves[index >> 2] = halves[index >> 2] * 256 + bytes[index];
  return (BigInt(halves[1]) << 32n) | BigInt(halves[0]);
}

/** What a mechanism's check may ask about a trace. Looking at memory moves the timeline. */
export class TraceFacts {
  readonly trace: Trace;
  readonly types: TypeMap;
  readonly stores: readonly number[];
  private readonly memory: Pm;
  private readonly returns: number[] = [];
  private byBlock: Map<number, number[]> | undefined;
  private byStruct: Map<Layout, number[]> | undefined;

  constructor(
    readonly model: Model,
    private readonly timeline: Timeline,
    earlierViews: readonly number[] = [],
  ) {
    const { trace } = model;
    this.trace = trace;
    this.memory = new ReadOnlyDevice(timeline.memory.buffer as ArrayBuffer);
    this.types = new TypeMap(trace, earlierViews, (time) => this.memoryAt(time));
    const stores: number[] = [];
    for (let event = 0; event < trace.count; event++) {
      if (isStore(trace.kind[event])) stores.push(event);
      else if (trace.kind[event] === EventKind.Return) this.returns.push(event);
    }
    this.stores = stores;
  }

  /** Memory with every store before `time`. It is valid until the next look. */
  memoryAt(time: number): Pm {
    this.timeline.seek(time);
    return this.memory;
  }

  /** A view of the struct that a typed store writes, just after the store. */
  objectAfter(store: number): AnyView {
    const type = this.types.typeOf(store);
    if (!type) throw new Error(`event ${store} has no type`);
    return type.struct.at(this.memoryAt(store + 1), type.base);
  }

  baseOf(store: number): number {
    return this.types.typeOf(store)?.base ?? this.trace.address[store];
  }

  rangeOf(event: number): Range {
    return { address: this.trace.address[event], size: this.trace.length[event] };
  }

  changeOf(store: number): FieldChange {
    const { trace } = this;
    const oldValue = littleEndian(trace.oldBytes(store));
    return { address: trace.address[store], oldValue, newValue: littleEndian(trace.newBytes(store)) };
  }

  operationIndexOf(event: number): number {
    return lowerBound(this.returns, event);
  }

  operationOf(event: number): Span {
    const index = this.operationIndexOf(event);
    const end = index < this.returns.length ? this.returns[index] + 1 : this.trace.count;
    return { start: index === 0 ? 0 : this.returns[index - 1] + 1, end };
  }

  storesBetween(from: number, to: number): number[] {
    return this.stores.slice(lowerBound(this.stores, from), lowerBound(this.stores, to));
  }

  /** The stores in [from, to) that touch any of the ranges, in order. */
  storesIn(ranges: readonly Range[], from: number, to: number): number[] {
    const byBlock = this.indexByBlock();
    const { trace } = this;
    const found: number[] = [];
    let isSorted = true;
    for (const range of ranges) {
      const end = Math.min(endOf(range), this.memory.size);
      for (let block = Math.max(range.address, 0) >>> 8; block << 8 < end && range.size > 0; block++) {
        const stores = byBlock.get(block);
        if (!stores) continue;
        for (let index = lowerBound(stores, from); index < stores.length && stores[index] < to; index++) {
          const store = stores[index];
          const last = found.length > 0 ? found[found.length - 1] : -1;
          if (store === last || trace.address[store] >= end || trace.end(store) <= range.address) continue;
          isSorted &&= store > last;
          found.push(store);
        }
      }
    }
    return isSorted ? found : found.sort((a, b) => a - b).filter((store, index) => store !== found[index + 1]);
  }

  /** The stores to the ranges on which `commit` may depend: those of its operation, and any still in flight then. */
  storesLeadingTo(commit: number, ranges: readonly Range[], from = 0): number[] {
    const { start } = this.operationOf(commit);
    return this.storesIn(ranges, from, commit).filter((store) => this.model.persistTimeOf(store) >= start);
  }

  private indexByBlock(): Map<number, number[]> {
    if (this.byBlock) return this.byBlock;
    this.byBlock = new Map();
    for (const store of this.stores) {
      for (let block = this.trace.address[store] >>> 8; block << 8 < this.trace.end(store); block++) {
        const stores = this.byBlock.get(block);
        if (stores) stores.push(store);
        else this.byBlock.set(block, [store]);
      }
    }
    return this.byBlock;
  }

  /**
   * The stores to a struct, in order. A raw store counts only if its operation viewed the memory so: an older view may
   * be of memory that has since been freed and reused.
   */
  storesOf(struct: Layout): readonly number[] {
    if (!this.byStruct) {
      this.byStruct = new Map();
      for (const store of this.stores) {
        const type = this.types.typeOf(store);
        if (!type || (type.viewedAt < store && type.viewedAt < this.operationOf(store).start)) continue;
        const stores = this.byStruct.get(type.struct);
        if (stores) stores.push(store);
        else this.byStruct.set(type.struct, [store]);
      }
    }
    return this.byStruct.get(struct) ?? [];
  }

  storesTo({ struct, fields }: FieldSelection<AnyView>): readonly number[] {
    const stores = this.storesOf(struct);
    return fields ? stores.filter((store) => fields.some((field) => this.writesField(store, field))) : stores;
  }

  writesField(store: number, name: string): boolean {
    return this.types.fieldsOf(store).some((field) => field.name === name);
  }

  /** The first store after `event` that changes memory. */
  nextChangeAfter(event: number, skip: (store: number) => boolean): number | undefined {
    const { stores } = this;
    for (let index = lowerBound(stores, event + 1); index < stores.length; index++) {
      if (!skip(stores[index]) && this.trace.changes(stores[index])) return stores[index];
    }
    return undefined;
  }
}
