import fs from 'node:fs';
import { type Body, unsealed } from './records.js';

export function syncDirectory(directory: string): void {
  const descriptor = fs.openSync(directory, 'r');
  fs.fsyncSync(descriptor);
  fs.closeSync(descriptor);
}

/** A file of sealed records that is only appended to. Its name is the caller's to sync. */
export class RecordFile {
  private readonly descriptor: number;
  private isDirty = false;

  /** Replays its records. Cuts off a torn tail, and makes the rest durable: a killed process may have left it unsynced. */
  constructor(path: string, replay: (body: Body) => void = () => {}) {
    this.descriptor = fs.openSync(path, 'a+');
    const bytes = fs.readFileSync(this.descriptor);
    const { bodies, end } = unsealed(bytes);
    for (const body of bodies) replay(body);
    if (end < bytes.length) fs.ftruncateSync(this.descriptor, end);
    if (bytes.length > 0) fs.fdatasyncSync(this.descriptor);
  }

  append(record: Buffer): void {
    fs.writeFileSync(this.descriptor, record);
    this.isDirty = true;
  }

  sync(): void {
    if (this.isDirty) fs.fdatasyncSync(this.descriptor);
    this.isDirty = false;
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}
