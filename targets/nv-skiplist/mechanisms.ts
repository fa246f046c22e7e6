import { type Exemption, exempt, type Mechanism, publish } from 'afterimage';
import { BLOCK_BYTES, geometryOf, Leaf, MAX_SLOTS, Superblock } from './layout.js';
import { bitOf, rangesOf } from './leaf.js';

export const mechanisms: readonly Mechanism[] = [
  publish({
    name: 'slot bitmap',
    struct: Leaf,
    commit: 'bitmap',
    exposes: (leaf, { oldValue, newValue }) =>
      Array.from({ length: MAX_SLOTS }, (_, position) => position)
        .filter((position) => (newValue & ~oldValue & bitOf(position)) !== 0n)
        .flatMap((position) => rangesOf(leaf.slots.get(position))),
  }),
  publish({
    name: 'leaf link',
    struct: Leaf,
    commit: 'next',
    exposes: (leaf) => (leaf.next === 0 ? [] : [{ address: leaf.next, size: BLOCK_BYTES }]),
  }),
  publish({
    name: 'clean flag',
    struct: Superblock,
    commit: 'clean',
    exposes({ $pm, $address, clean }) {
      const { savedAllocator } = geometryOf($pm.size);
      const count = { address: $address + Superblock.offsetOf('savedLeaves'), size: 8 };
      return clean === 0 ? [] : [count, { address: savedAllocator, size: $pm.size - savedAllocator }];
    },
  }),
];

export const exemptions: readonly Exemption[] = [
  exempt(Leaf, ['next'], 'A split changes no pair, so it may outlast the put that caused it.'),
];
