import type { WordDraft } from '../shared/word-draft.js';
import { TreeNode } from './layout.js';

const [KEY, LEFT, RIGHT, HEIGHT] = (['key', 'left', 'right', 'height'] as const).map((field) =>
  TreeNode.offsetOf(field),
);

/** An AVL tree whose changes go to a draft. A link is the address of a word that holds a node's address, or 0. */
export class AvlTree {
  constructor(
    private readonly draft: WordDraft,
    private readonly rootLink: number,
  ) {}

  /** The links from the root down to a key's, which is empty if the key is absent. */
  private pathTo(key: number): number[] {
    const { draft } = this;
    const path = [this.rootLink];
    for (let node = draft.get(this.rootLink); node !== 0 && draft.get(node + KEY) !== key; ) {
      path.push(node + (key < draft.get(node + KEY) ? LEFT : RIGHT));
      node = draft.get(path[path.length - 1]);
    }
    return path;
  }

  find(key: number): number {
    const { draft } = this;
    let node = draft.get(this.rootLink);
    while (node !== 0) {
      const own = draft.get(node + KEY);
      if (own === key) break;
      node = draft.get(node + (key < own ? LEFT : RIGHT));
    }
    return node;
  }

  inOrder(link: number = this.rootLink, nodes: number[] = []): number[] {
    const node = this.draft.get(link);
    if (node === 0) return nodes;
    this.inOrder(node + LEFT, nodes).push(node);
    return this.inOrder(node + RIGHT, nodes);
  }

  insert(key: number, node: number): void {
    const path = this.pathTo(key);
    for (const [offset, word] of [
      [KEY, key],
      [LEFT, 0],
      [RIGHT, 0],
      [HEIGHT, 1],
    ])
      this.draft.set(node + offset, word);
    this.draft.set(path.pop() as number, node);
    for (const link of path.reverse()) {
      const height = this.heightAt(link);
      this.balance(link);
      if (this.heightAt(link) === height) break;
    }
  }

  remove(key: number): void {
    const { draft } = this;
    const path = this.pathTo(key);
    const link = path.pop() as number;
    const node = draft.get(link);
    if (draft.get(node + RIGHT) === 0) draft.set(link, draft.get(node + LEFT));
    else {
      const heir = this.takeLeast(node + RIGHT);
      for (const side of [LEFT, RIGHT]) draft.set(heir + side, draft.get(node + side));
      draft.set(link, heir);
      this.balance(link);
    }
    for (const above of path.reverse()) this.balance(above);
  }

  private takeLeast(link: number): number {
    const node = this.draft.get(link);
    if (this.draft.get(node + LEFT) === 0) {
      this.draft.set(link, this.draft.get(node + RIGHT));
      return node;
    }
    const least = this.takeLeast(node + LEFT);
    this.balance(link);
    return least;
  }

  private heightAt(link: number): number {
    const node = this.draft.get(link);
    return node === 0 ? 0 : this.draft.get(node + HEIGHT);
  }

  private measure(node: number): void {
    this.draft.set(node + HEIGHT, 1 + Math.max(this.heightAt(node + LEFT), this.heightAt(node + RIGHT)));
  }

  /** Lifts the child on one side. */
  private rotate(link: number, side: number): void {
    const { draft } = this;
    const other = LEFT + RIGHT - side;
    const node = draft.get(link);
    const child = draft.get(node + side);
    draft.set(node + side, draft.get(child + other));
    draft.set(child + other, node);
    draft.set(link, child);
    this.measure(node);
    this.measure(child);
  }

  private balance(link: number): void {
    const node = this.draft.get(link);
    const lean = this.heightAt(node + LEFT) - this.heightAt(node + RIGHT);
    if (Math.abs(lean) < 2) {
      this.measure(node);
      return;
    }
    const [side, other] = lean > 0 ? [LEFT, RIGHT] : [RIGHT, LEFT];
    const child = this.draft.get(node + side);
    if (this.heightAt(child + other) > this.heightAt(child + side)) this.rotate(node + side, other);
    this.rotate(link, side);
  }
}
