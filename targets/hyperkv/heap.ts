import { Errno, type Pm } from 'afterimage';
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
    if (this.top + size > this.pm.size) throw new Errno('ENOSPC');
    this.top += size;
    return Node.at(this.pm, this.top - size);
  }

  free(node: Node): void {
    const size = nodeBytes(node.level);
    const list = this.freeBySize.get(size);
    if (list) list.push(node.$address);
    else this.freeBySize.set(size, [node.$address]);
  }
}
