import EventEmitter from 'node:events';
import { createInterface } from 'node:readline';
import type { Native } from '../native-writers.js';
import { toOptions } from './arguments.js';
import * as calls from './descriptor-calls.js';
import type { Forms } from './forms.js';
import type { Streams } from './streams.js';
import type { Operation } from './system.js';
import { readFile, writingFile } from './whole-files.js';

const CLOSED = -1;

/** What `fs.promises.open` gives. Its calls are added for each program, by `createHandleClass`. */
export class FileHandle extends EventEmitter {
  /** The calls that are under way, which closing waits for. */
  readonly pending: Set<Promise<unknown>> = new Set();
  closing: Promise<unknown> | undefined = undefined;

  constructor(public fd: number) {
    super();
  }
}

/** The promised form of a read or a write, which names its results. */
export function naming(count: string, buffer: string, operation: Operation): Operation {
  return function* (system, ...args) {
    const transfer = (yield* operation(system, ...args)) as calls.Transfer;
    return { [count]: transfer[0], [buffer]: transfer[1] };
  };
}

export const PROMISED_TRANSFERS: Readonly<Record<string, Operation>> = {
  read: naming('bytesRead', 'buffer', calls.read),
  readv: naming('bytesRead', 'buffers', calls.readv),
  write: naming('bytesWritten', 'buffer', calls.write),
  writev: naming('bytesWritten', 'buffers', calls.writev),
};

/** Each method, the call that it is known as, and its steps. */
const METHODS: readonly (readonly [string, string, Operation])[] = [
  ...Object.entries(PROMISED_TRANSFERS).map(([name, operation]) => [name, name, operation] as const),
  ['readFile', 'readFile', readFile],
  ['writeFile', 'writeFile', writingFile('w', true)],
  ['appendFile', 'appendFile', writingFile('a', true)],
  ['sync', 'fsync', calls.fsync],
  ['datasync', 'fdatasync', calls.fdatasync],
  ['truncate', 'ftruncate', calls.ftruncate],
  ['stat', 'fstat', calls.fstat],
  ['chmod', 'fchmod', calls.fchmod],
  ['chown', 'fchown', calls.fchown],
  ['utimes', 'futimes', calls.futimes],
];

export function createHandleClass(forms: Forms, streams: Streams): typeof FileHandle {
  const { later } = forms;
  const closeDescriptor = forms.promise('close', calls.close);
  class Handle extends FileHandle {
    // Node's is bound too.
    readonly close = (): Promise<unknown> => {
      if (this.closing) return this.closing;
      const finish = (): Promise<unknown> => {
        const { fd } = this;
        this.fd = CLOSED;
        return closeDescriptor(fd);
      };
      this.closing = this.pending.size > 0 ? later.Promise.allSettled(this.pending).then(finish) : finish();
      this.emit('close');
      return this.closing;
    };

    [Symbol.asyncDispose](): Promise<unknown> {
      return this.close();
    }

    createReadStream(options?: unknown): unknown {
      return streams.ReadStream(undefined, { ...toOptions(options), fd: this });
    }

    createWriteStream(options?: unknown): unknown {
      return streams.WriteStream(undefined, { ...toOptions(options), fd: this });
    }

    readLines(options?: unknown): unknown {
      const input = this.createReadStream(options) as NodeJS.ReadableStream;
      return createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY });
    }

    readableWebStream(): never {
      return forms.system.refuseCall('FileHandle.readableWebStream');
    }
  }
  for (const [method, name, operation] of METHODS) {
    const call = forms.promise(name, operation);
    const onHandle: Native = function (this: unknown, ...args) {
      const { fd, pending } = this as FileHandle;
      if (fd === CLOSED)
        return later.Promise.reject(Object.assign(new Error('file closed'), { code: 'EBADF', syscall: name }));
      const result: Promise<unknown> = call(fd, ...args).finally(() => pending.delete(result));
      pending.add(result);
      return result;
    };
    Object.assign(Handle.prototype, { [method]: onHandle });
  }
  return Handle;
}
