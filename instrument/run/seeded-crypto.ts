import nodeCrypto from 'node:crypto';
import type { Random } from '../../tracer/random.js';
import { callbackForms, calledBack, type Later, promised } from './async/sync-twins.js';
import { elementSize, type Native } from './native-writers.js';
import { overlay } from './overlay.js';

type Copy = (destination: Uint8Array, source: Uint8Array) => void;

function digest(algorithm: unknown, data: unknown): ArrayBuffer {
  const name = typeof algorithm === 'string' ? algorithm : (algorithm as { name: string }).name;
  const bytes = data instanceof ArrayBuffer ? new Uint8Array(data) : (data as Uint8Array);
  return new Uint8Array(nodeCrypto.createHash(name).update(bytes).digest()).buffer;
}

/** `node:crypto`, with randomness that follows the seed. It is written by `copy`, since it may go to the device. */
export function createCrypto(random: () => Random, copy: Copy, later: Later): typeof nodeCrypto {
  const withCallback = (make: unknown): Native => calledBack(later, make as Native);
  const randomBytes = (size: number): Buffer => {
    const bytes = Buffer.alloc(size);
    for (let index = 0; index < size; index++) bytes[index] = random().nextU32();
    return bytes;
  };
  const randomFillSync = <T extends ArrayBufferView | ArrayBuffer>(into: T, offset = 0, count?: number): T => {
    const view: ArrayBufferView = ArrayBuffer.isView(into) ? into : new Uint8Array(into);
    const start = offset * elementSize(view);
    const length = count === undefined ? view.byteLength - start : count * elementSize(view);
    if (start < 0 || start + length > view.byteLength) throw new RangeError('the range to fill is outside the buffer');
    copy(new Uint8Array(view.buffer, view.byteOffset + start, length), randomBytes(length));
    return into;
  };
  const randomUUID = (): string => {
    const bytes = randomBytes(16);
    bytes[6] = (bytes[6] & 0x0f) | 0x40;
    bytes[8] = (bytes[8] & 0x3f) | 0x80;
    return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  };
  const randomInt = (first: number, second?: number): number =>
    second === undefined ? random().below(first) : first + random().below(second - first);
  const subtle = overlay(nodeCrypto.subtle, { digest: promised(later, digest) }, { bindMethods: true });
  const shared = { subtle, randomUUID, getRandomValues: (into: ArrayBufferView) => randomFillSync(into) };
  return overlay(nodeCrypto, {
    ...callbackForms(later, nodeCrypto),
    generateKeyPair: calledBack(later, nodeCrypto.generateKeyPairSync as Native, (keys) =>
      Object.values(keys as object),
    ),
    ...shared,
    randomFillSync,
    randomFill: withCallback(randomFillSync),
    randomBytes: withCallback(randomBytes),
    randomInt: withCallback(randomInt),
    webcrypto: overlay(nodeCrypto.webcrypto, { ...shared }, { bindMethods: true }),
  });
}
