import { Errno } from 'afterimage';

export interface NameNode {
  readonly ino: number;
  /** The address of the dentry that made the name. */
  dentry: number;
  checksum: number;
}

/** A directory's volatile index. With `guarded`, each node has a checksum against stray writes to DRAM. */
export class NameIndex {
  readonly nodes: Map<string, NameNode> = new Map();

  constructor(private readonly guarded: boolean) {}

  private checksumOf({ ino, dentry }: NameNode): number {
    return this.guarded ? Math.imul(ino, 0x9e3779b1) ^ Math.imul(dentry, 0x85ebca6b) : 0;
  }

  find(name: string): NameNode | undefined {
    const node = this.nodes.get(name);
    if (node && node.checksum !== this.checksumOf(node)) {
      throw new Errno('EIO', `the index node of "${name}" fails its checksum`);
    }
    return node;
  }

  insert(name: string, ino: number, dentry: number): void {
    const node = { ino, dentry, checksum: 0 };
    node.checksum = this.checksumOf(node);
    this.nodes.set(name, node);
  }

  remove(name: string): NameNode | undefined {
    const node = this.find(name);
    this.nodes.delete(name);
    return node;
  }

  repoint(moves: ReadonlyMap<number, number>): void {
    for (const node of this.nodes.values()) {
      node.dentry = moves.get(node.dentry) ?? node.dentry;
      node.checksum = this.checksumOf(node);
    }
  }
}
