import { blankEntry, childPath, type Entry, encodeXattrs } from '../state.js';
import type { Inode } from './namespace.js';

/** A tree of the model as `observe` would give it, with the inode behind each entry. */
export interface Listing {
  readonly tree: Entry[];
  readonly inodes: Inode[];
}

function add(listing: Listing, path: string, inode: Inode): void {
  const entry = blankEntry(path);
  listing.tree.push(entry);
  listing.inodes.push(inode);
  entry.kind = inode.kind;
  entry.mode = inode.mode;
  entry.xattrs = inode.xattrs ? encodeXattrs(inode.xattrs) : '{}';
  if (inode.children) {
    for (const name of [...inode.children.keys()].sort()) {
      add(listing, childPath(path, name), inode.children.get(name) as Inode);
    }
    return;
  }
  entry.links = inode.names;
  if (inode.kind === 'file') {
    entry.size = inode.data.size;
    entry.contents = inode.data.contents;
  } else {
    entry.size = Buffer.byteLength(inode.target);
    entry.target = inode.target;
  }
}

export function list(root: Inode): Listing {
  const listing: Listing = { tree: [], inodes: [] };
  add(listing, '/', root);
  return listing;
}
