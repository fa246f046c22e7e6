// Confirms one finding with ZenFS alone: a copy of the buffer taken in the middle of a write does not mount.
import { configureSingleSync, fs, SingleBuffer } from '@zenfs/core';

function mount(buffer) {
  try {
    configureSingleSync({ backend: SingleBuffer, buffer });
    return `mounts, with ${JSON.stringify(fs.readdirSync('/'))}`;
  } catch (error) {
    return `does not mount: ${error.message}`;
  }
}

const buffer = new ArrayBuffer(1024 * 1024);
mount(buffer);
const before = buffer.slice(0);

// ZenFS reserves space with Atomics.add while it holds the lock of a metadata block. That is the moment of the crash.
let during;
const { add } = Atomics;
Atomics.add = (...args) => {
  during ??= buffer.slice(0);
  return add(...args);
};
fs.writeFileSync('/foo', 'data');
Atomics.add = add;
const after = buffer.slice(0);

for (const [when, image] of Object.entries({ before, during, after })) console.log(`${when}: ${mount(image)}`);
