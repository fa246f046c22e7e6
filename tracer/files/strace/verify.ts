import type { BigIntStats } from 'node:fs';
import { readAt, withFile } from '../../real-files.js';
import { compareFolder } from '../folders/compare-folder.js';
import { entriesOf, shown } from '../folders/names.js';
import { OLD_TIME_SECONDS } from '../folders/written-entry.js';
import { type LiveFolder, LOST_COPY, unrecordable } from './live-folder.js';

function fillUnseen(folder: LiveFolder): void {
  const { tree, unseen, setting } = folder;
  if (unseen.byInode.size === 0) return;
  const paths = new Map([...entriesOf(tree)].map(({ inode, path }) => [inode, path]));
  for (const [inode, writes] of unseen.byInode) {
    const path = paths.get(inode);
    if (path === undefined) folder.doubt(inode, LOST_COPY);
    else if (folder.isChecked(inode)) {
      for (const { offset, bytes } of writes) {
        withFile(`${setting.root}/${path}`, 'r', (descriptor) => readAt(descriptor, offset, bytes));
        tree.write(inode, offset, bytes);
      }
    }
  }
}

/** Completes the steps from the real folder, and refuses them unless they give just that folder. */
export function verifyAgainstFolder(folder: LiveFolder): void {
  const { tree, setting } = folder;
  const isAsCopied = ({ mtimeMs, ctimeNs }: BigIntStats): boolean =>
    Number(mtimeMs) === OLD_TIME_SECONDS * 1000 && ctimeNs <= setting.startedNs;
  fillUnseen(folder);
  const mismatch = compareFolder(tree, setting.root, {
    isSkipped: setting.isScratch,
    isUntouched: (inode, stats) => !folder.written.has(inode) && !folder.mapped.has(inode) && isAsCopied(stats),
    knowsMode: (inode) => !folder.adopted.has(inode),
  });
  if (!mismatch) return;
  const cause = folder.mapped.has(mismatch.inode ?? -1)
    ? 'the program stored to it through a shared mapping'
    : 'a process that was not traced changed it, a descriptor was passed through a socket, or two threads raced on it';
  throw unrecordable(
    `after the run, ${shown(mismatch.path)} ${mismatch.how}. Most likely ${cause}. ` +
      'If it does not matter after a crash, name it with --scratch',
  );
}
