import type { Marker } from '../../log.js';

const NEWLINE = 0x0a;

/** What a program prints. Each line is an acknowledgement, and so is its exit, with what is left of a line. */
export class Output {
  readonly markers: Marker[] = [];
  private readonly parts: Uint8Array[] = [];
  private line: Uint8Array[] = [];
  /** For each marker, how many bytes had been printed. */
  private readonly ends: number[] = [];
  private bytes = Buffer.alloc(0);
  private isBuffered = false;

  /** `acknowledge` puts an acknowledgement in the trace, and gives the time after it. */
  constructor(private readonly acknowledge: () => number) {}

  add(bytes: Uint8Array): void {
    this.parts.push(bytes);
    const before = this.markers.length;
    let start = 0;
    for (let end = bytes.indexOf(NEWLINE); end >= 0; end = bytes.indexOf(NEWLINE, start)) {
      this.line.push(bytes.subarray(start, end));
      this.mark(1);
      start = end + 1;
    }
    this.line.push(bytes.subarray(start));
    const followsChange =
      this.markers.length > before && this.markers[before].time > (this.markers[before - 1]?.time ?? 1);
    this.isBuffered ||= followsChange && this.markers.length > before + 1;
  }

  end(): void {
    this.mark(0);
    this.bytes = Buffer.concat(this.parts);
  }

  after(count: number): Uint8Array {
    return this.bytes.subarray(0, this.ends[count - 1] ?? 0);
  }

  get notes(): string[] {
    const buffered =
      'the program printed several lines in one write, so they acknowledge late; have it flush each line, as stdbuf -oL does';
    const unended = 'the output ends with no newline, and only a whole line acknowledges anything before the exit';
    const isUnended = this.bytes.length > 0 && this.bytes.at(-1) !== NEWLINE;
    return [...(this.isBuffered ? [buffered] : []), ...(isUnended ? [unended] : [])];
  }

  private mark(newlines: number): void {
    const line = Buffer.concat(this.line);
    this.line = [];
    this.ends.push((this.ends.at(-1) ?? 0) + line.length + newlines);
    this.markers.push({ text: line.toString(), time: this.acknowledge() });
  }
}
