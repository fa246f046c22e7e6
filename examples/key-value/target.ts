// A small key-value store, to start a target of your own from.
//
// The device holds a sorted linked list. A write prepares a node out of reach, persists it, and then commits with one
// pointer store. This is ordinary TypeScript: Afterimage finds the stores, flushes and fences by itself.
import {
  bytes,
  defineKeyValueStore,
  Errno,
  type KeyValueStore,
  type Pm,
  publish,
  struct,
  u32,
  u64,
  type View,
} from 'afterimage';

const MAX_VALUE_BYTES = 240;

// A layout, as in C. Assigning to a field of `Node.at(pm, address)` is a store to the device.
// The node at address 0 heads the list and holds no pair, so a `next` of 0 can mean the end.
const Node = struct('node', { next: u64, key: u32, length: u32, value: bytes(MAX_VALUE_BYTES) });
type Node = View<typeof Node>;

function valueIn(node: Node): Uint8Array {
  return node.value.subarray(0, node.length);
}

class ListStore implements KeyValueStore {
  /** The list's nodes in order, kept in volatile memory for searching. */
  private readonly nodes: Node[] = [];
  private readonly free = new Set<number>();

  /** This is the recovery: whatever the list does not reach is free. */
  constructor(private readonly pm: Pm) {
    for (let address = Node.size; address + Node.size <= pm.size; address += Node.size) this.free.add(address);
    for (let address = Node.at(pm, 0).next; address !== 0; address = Node.at(pm, address).next) {
      this.nodes.push(Node.at(pm, address));
      this.free.delete(address);
    }
  }

  /** Where the key is in `nodes` or would go, and its node if it has one. */
  private find(key: number): { position: number; node?: Node } {
    let position = 0;
    for (let end = this.nodes.length; position < end; ) {
      const middle = (position + end) >>> 1;
      if (this.nodes[middle].key < key) position = middle + 1;
      else end = middle;
    }
    const node = this.nodes.at(position);
    return node?.key === key ? { position, node } : { position };
  }

  private predecessorOf(position: number): Node {
    return position === 0 ? Node.at(this.pm, 0) : this.nodes[position - 1];
  }

  put(key: number, value: Uint8Array): void {
    // Afterimage counts a call beyond the design's limits as unsupported, and goes on.
    if (value.length > MAX_VALUE_BYTES) throw new Errno('EOPNOTSUPP');
    const [address] = this.free;
    if (address === undefined) throw new Errno('ENOSPC');
    const { pm } = this;
    const { position, node: old } = this.find(key);
    const predecessor = this.predecessorOf(position);

    const node = Node.at(pm, address);
    node.next = (old ?? predecessor).next;
    node.key = key;
    node.length = value.length;
    node.value = value;
    pm.flush(address, Node.offsetOf('value') + value.length);
    // Remove this fence, and the pointer below can persist before the node that it points to.
    pm.fence();

    predecessor.next = address;
    pm.persist(predecessor, 'next');

    this.free.delete(address);
    this.nodes.splice(position, old ? 1 : 0, node);
    if (old) this.free.add(old.$address);
  }

  delete(key: number): void {
    const { position, node } = this.find(key);
    if (!node) return;
    const predecessor = this.predecessorOf(position);
    predecessor.next = node.next;
    this.pm.persist(predecessor, 'next');
    this.nodes.splice(position, 1);
    this.free.add(node.$address);
  }

  get(key: number): Uint8Array | undefined {
    const { node } = this.find(key);
    return node && valueIn(node);
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    const nodes = this.nodes.slice(this.find(first).position, this.find(last + 1).position);
    return nodes.map((node) => [node.key, valueIn(node)]);
  }

  /** Optional. What a crash leaves in a free node does not matter. */
  owns(address: number): boolean {
    return !this.free.has(address - (address % Node.size));
  }
}

// With no `guarantee` given, every operation must be atomic, and durable once it has returned.
export default defineKeyValueStore({
  name: 'liststore',
  deviceSize: 256 * 1024,
  smallDeviceSize: 8 * 1024,

  // Optional. Afterimage checks the rules of a declared mechanism, and then needs fewer crash states for its stores.
  mechanisms: [
    publish({
      name: 'link',
      struct: Node,
      commit: 'next',
      exposes: (node) => (node.next === 0 ? [] : [{ address: node.next, size: Node.size }]),
    }),
  ],

  // The device starts as zeros, which is an empty list already.
  format() {},

  mount: (pm) => new ListStore(pm),
});
