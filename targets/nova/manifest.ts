import { FOOTER_OFFSET, SavedManifestItem } from './layout.js';

export const ItemKind = { Inode: 1, Pages: 2, NextPage: 7 } as const;

/** A deleted inode, or replaced pages of a file, that a snapshot still shows. */
export interface ManifestItem {
  readonly kind: number;
  readonly ino: number;
  readonly address: number;
  readonly count: number;
  readonly deathEpoch: number;
  released: boolean;
}

interface ManifestPage {
  readonly slots: ManifestItem[];
  next: ManifestPage | undefined;
}

const SLOTS_PER_PAGE = FOOTER_OFFSET / SavedManifestItem.size;

/** What a snapshot keeps from being freed. It is a chain of pages, so that two lists join without copying. */
export class Manifest {
  private head: ManifestPage = { slots: [], next: undefined };
  private tail: ManifestPage = this.head;

  private continueAt(page: ManifestPage): void {
    this.tail.slots.push({ kind: ItemKind.NextPage, ino: 0, address: 0, count: 0, deathEpoch: 0, released: false });
    this.tail.next = page;
    this.tail = page;
  }

  add(item: ManifestItem): void {
    if (this.tail.slots.length === SLOTS_PER_PAGE - 1) this.continueAt({ slots: [], next: undefined });
    this.tail.slots.push(item);
  }

  /** Takes over the pages of `older`, which must not be used again. */
  prepend(older: Manifest): void {
    older.continueAt(this.head);
    this.head = older.head;
  }

  /** The items that have not been released. */
  items(): ManifestItem[] {
    const items: ManifestItem[] = [];
    let page = this.head;
    let slot = 0;
    while (page !== this.tail || slot < page.slots.length) {
      if (page.slots[slot].kind === ItemKind.NextPage && page.next) {
        page = page.next;
        slot = 0;
        // An empty list leaves a page with nothing before its mark.
        continue;
      }
      const item = page.slots[slot++];
      if (!item.released) items.push(item);
    }
    return items;
  }
}
