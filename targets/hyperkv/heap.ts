import { Errno, Mutex, type Pm } from 'afterimage';
import { HEAD, Node, nodeBytes } from './layout.js';

/** Every node ever made. The heap starts as zeros, so it ends where a level reads zero. */
export function heapNodes(pm: Pm): Node[] {
  const nodes: Node[] = [];
  for (let address = HEAD; address + nodeBytes(1) <= pm.size; ) {
    const node = Node.at(pm, address);
    if (node.level === 0) break;
    nodes.push(node);
    address += nodeBytes(node.level);
  }
  return nodes;
}

/** The free lists and the top, which are volatile. A node keeps its size for good, so that the scan can step over it. */
export class Heap {
  private readonly freeBySize = new Map<number, number[]>();
  private readonly growing = new Mutex();
  private top = HEAD;

  constructor(private readonly pm: Pm) {
    for (const node of heapNodes(pm)) {
      if (node.present === 0) this.free(node);
      this.top += nodeBytes(node.level);
    }
  }

  allocate(level: number): Node {
    const size = nodeBytes(level);
    const reused = this.freeBySize.get(size)?.pop();
    if (reused !== undefined) return Node.at(this.pm, reused);
    this.growing.lock();
    try {
      return this.grow(level);
    } finally {
      this.growing.unlock();
    }
  }

  private grow(level: number): Node {
    if (this.top + nodeBytes(level) > this.pm.size) throw new Errno('ENOSPC');
    const node = Node.at(this.pm, this.top);
    this.top += nodeBytes(level);
    // The scan stops at a node with no level, and would hand out again all that another thread has put beyond it.
    node.level = level;
    this.pm.persist(node, 'level');
    return node;
  }

  free(node: Node): void {
    const size = nodeBytes(node.level);
    const list = this.freeBySize.get(size);
    if (list) list.push(node.$address);
    else this.freeBySize.set(size, [node.$address]);
  }
}
