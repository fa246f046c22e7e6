import { Device } from '../tracer/pm/device.js';

const [UNTOUCHED, READ, WRITTEN] = [1, 2, 3];
const WIDTHS = { Uint8: 1, Int8: 1, Uint16: 2, Int16: 2, Uint32: 4, Int32: 4, BigUint64: 8 };

/** A device that tells which of some bytes are read before they are written, and that can undo its writes. It is slow. */
export class WatchedDevice extends Device {
  /** In the order in which they were first read. */
  readonly read: number[] = [];
  private readonly memory: Uint8Array;
  private readonly fates: Uint8Array;
  private readonly undo: [address: number, bytes: Uint8Array][] = [];

  constructor(buffer: ArrayBuffer) {
    super(buffer);
    this.memory = this.bytes;
    this.fates = new Uint8Array(buffer.byteLength);
    for (const [type, width] of Object.entries(WIDTHS)) {
      const get = Reflect.get(DataView.prototype, `get${type}`).bind(this.view);
      Reflect.set(this.view, `get${type}`, (address: number, isLittle: boolean) => {
        this.mark(address, width, READ);
        return get(address, isLittle);
      });
    }
    Object.assign(this, { bytes: new Proxy(this.memory, { get: (_, key) => this.memberOfBytes(key) }) });
  }

  /** Runs `use` while the bytes at `addresses` are watched, and then puts memory back. */
  watching<Result>(addresses: readonly number[], use: () => Result): Result {
    const Plain = Uint8Array;
    this.read.length = 0;
    for (const address of addresses) this.fates[address] = UNTOUCHED;
    globalThis.Uint8Array = new Proxy(Plain, {
      construct: (_, args) =>
        args[0] === this.buffer ? this.window(args[1], args[1] + args[2]) : Reflect.construct(Plain, args),
    });
    try {
      return use();
    } finally {
      globalThis.Uint8Array = Plain;
      for (const [address, bytes] of this.undo.splice(0).reverse()) this.memory.set(bytes, address);
      for (const address of addresses) this.fates[address] = 0;
    }
  }

  override beginStore(address: number, length: number): void {
    this.undo.push([address, this.memory.slice(address, address + length)]);
    this.mark(address, length, WRITTEN);
  }

  protected override beginNonTemporalStore(address: number, length: number): void {
    this.beginStore(address, length);
  }

  override copy(address: number, from: number, length: number): void {
    this.mark(from, length, READ);
    super.copy(address, from, length);
  }

  private mark(start: number, length: number, fate: number): void {
    for (let address = start; address < start + length; address++) {
      if (this.fates[address] !== UNTOUCHED) continue;
      this.fates[address] = fate;
      if (fate === READ) this.read.push(address);
    }
  }

  /** What is done through a window cannot be seen, so all of it counts as read, and is put back. */
  private window(start: number, end: number): Uint8Array {
    this.mark(start, end - start, READ);
    this.undo.push([start, this.memory.slice(start, end)]);
    return this.memory.subarray(start, end);
  }

  private memberOfBytes(key: string | symbol): unknown {
    if (key === 'subarray') return (start: number, end: number) => this.window(start, end);
    if (key === 'slice') return (start: number, end: number) => this.window(start, end).slice();
    if (typeof key === 'string' && /^\d+$/.test(key)) this.mark(Number(key), 1, READ);
    const member: unknown = Reflect.get(this.memory, key);
    return typeof member === 'function' ? member.bind(this.memory) : member;
  }
}
