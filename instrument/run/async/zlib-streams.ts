// A stream of zlib's hands each chunk to a thread of Node's. Its handle can also do that work at once, so the stream is left as it
// is, with its flushes and errors, and only that step is replaced.
import zlib from 'node:zlib';
import { unwatched } from './native-work.js';
import type { Functions, Later } from './sync-twins.js';

const OUTPUT_BYTES = 16_384;

interface Handle {
  write(flush: number, chunk: Buffer): void;
  writeSync(flush: number, chunk: Buffer, from: number, length: number, out: Buffer, at: number, room: number): void;
  /** That of the write under way. */
  cb(): void;
}

type ZlibStream = zlib.Gzip & {
  readonly _handle: Handle;
  /** After a write: how much room is left in the output, and how much of the input. */
  readonly _writeState: Uint32Array;
  bytesWritten: number;
};

function onVirtualLoop({ scheduler }: Later, stream: ZlibStream): ZlibStream {
  const handle = stream._handle;
  handle.write = (flush, chunk) => {
    const parts: Buffer[] = [];
    let [room, left] = [0, chunk.length];
    while (room === 0) {
      const output = Buffer.allocUnsafe(OUTPUT_BYTES);
      handle.writeSync(flush, chunk, chunk.length - left, left, output, 0, OUTPUT_BYTES);
      // Bad input has destroyed it, with the error.
      if (stream.destroyed) return;
      [room, left] = stream._writeState;
      if (room < OUTPUT_BYTES) parts.push(output.subarray(0, OUTPUT_BYTES - room));
    }
    scheduler.complete(() => {
      stream.bytesWritten += chunk.length - left;
      for (const part of parts) if (!stream.destroyed) stream.push(part);
      // What follows the end of the compressed data is not for this stream.
      if (left > 0 && !stream.destroyed) stream.push(null);
      handle.cb();
    });
  };
  return stream;
}

/** `createGzip`, `Gzip` and the like. */
export function createZlibStreams(later: Later): Functions {
  const members: Functions = {};
  for (const name of Object.keys(zlib).filter((one) => one.startsWith('create'))) {
    const className = name.slice('create'.length);
    const original: new (...args: unknown[]) => ZlibStream = Reflect.get(zlib, className);
    const make = (args: unknown[], subclass: typeof original = original): ZlibStream =>
      onVirtualLoop(
        later,
        unwatched(() => Reflect.construct(original, args, subclass)),
      );
    members[name] = (...args) => make(args);
    members[className] = new Proxy(original, {
      construct: (_, args, subclass) => make(args, subclass as typeof original),
      apply: (_class, _self, args) => make(args),
    }) as never;
  }
  return members;
}
