const HEADER_CELLS = 2;
const NAME_BYTES = 248;
export const HEARTBEAT_BYTES: number = 4 * HEADER_CELLS + NAME_BYTES;

/**
 * What a worker is doing, in memory that the main thread can read. Fuel stops the target's own loops; this is for
 * code that burns none, such as a package that is not instrumented, a regular expression or a blocking call.
 */
export class Heartbeat {
  /** Calls entered and left, so odd within one; and the length of the workload's name. */
  private readonly header: Int32Array;
  private readonly name: Uint8Array;

  constructor(buffer: ArrayBufferLike = new ArrayBuffer(HEARTBEAT_BYTES), offset = 0) {
    this.header = new Int32Array(buffer, offset, HEADER_CELLS);
    this.name = new Uint8Array(buffer, offset + 4 * HEADER_CELLS, NAME_BYTES);
  }

  enter(): void {
    this.header[0] = (this.header[0] + 2) | 1;
  }

  leave(): void {
    this.header[0]++;
  }

  setWorkload(name: string): void {
    const length = Math.min(name.length, NAME_BYTES);
    for (let index = 0; index < length; index++) this.name[index] = Math.min(name.charCodeAt(index), 0xff);
    this.header[1] = length;
  }

  /** A number for the call under way, or undefined between calls. */
  get currentCall(): number | undefined {
    const count = Atomics.load(this.header, 0);
    return count & 1 ? count : undefined;
  }

  get workload(): string {
    return String.fromCharCode(...this.name.subarray(0, this.header[1]));
  }
}
