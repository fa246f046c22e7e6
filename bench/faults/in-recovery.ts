import type { Fault } from './fault.js';

const CLAIM_VALUES = 'for (const block of validSlots(leaf).map(valueBlockOf))';
const REPLAY = 'if (isIntact(entry)) modify(pm, entry);';
const CREATE = 'open foo O_RDWR|O_CREAT';

/** Faults in code that only a mount runs. */
export const IN_RECOVERY: readonly Fault[] = [
  {
    name: 'values-claimed-in-first-leaf-only',
    target: 'nv-skiplist',
    aim: 'duplicates',
    damage: 'A long value in a later leaf is overwritten by the next one that is put.',
    shownBy: ['put 10,20..650', 'put 5 bytes 100', 'put 650 bytes 100'],
    edits: [['nv-skiplist/lifecycle.ts', CLAIM_VALUES, `if (leaves.length === 0) ${CLAIM_VALUES}`]],
  },
  {
    name: 'last-slot-not-claimed',
    target: 'nv-skiplist',
    aim: 'duplicates',
    damage: 'A long value in the last slot of a full leaf is overwritten by the next split.',
    shownBy: ['put 10,20..630', 'put 640 bytes 100'],
    edits: [['nv-skiplist/lifecycle.ts', 'validSlots(leaf).map(', 'validSlots(leaf).slice(0, 63).map(']],
  },
  {
    name: 'clean-flag-written-back-without-fence',
    target: 'nv-skiplist',
    aim: 'mechanisms',
    damage: 'A delete outruns the flag, and the stale allocator keeps its block for good.',
    shownBy: ['put 10 bytes 100', 'remount', 'delete 10'],
    edits: [
      ['nv-skiplist/lifecycle.ts', "clflush(superblock, 'clean');\n  pm.fence();", "flush(superblock, 'clean');"],
    ],
  },
  {
    name: 'dead-slot-keeps-its-block',
    target: 'nv-skiplist',
    aim: 'leak',
    damage: "The block of a value that was deleted from a leaf's second slot is lost.",
    shownBy: ['put 10', 'put 20 bytes 100', 'delete 20'],
    edits: [
      [
        'nv-skiplist/lifecycle.ts',
        '  return { index: new LeafIndex(leaves), allocator };',
        `  for (const { address } of leaves) {
    const block = valueBlockOf(Leaf.at(pm, address).slots.get(1));
    if (block === undefined) continue;
    allocator.free(block);
    allocator.claim(block);
  }
  return { index: new LeafIndex(leaves), allocator };`,
      ],
    ],
  },
  {
    name: 'update-judged-done-by-its-ends',
    target: 'hyperkv',
    aim: 'two plans',
    damage: 'A value is left with new ends and an old middle.',
    shownBy: ['put 10 bytes 200', 'put 10 bytes 200'],
    edits: [
      [
        'hyperkv/recovery.ts',
        REPLAY,
        `const { length, value } = Node.at(pm, entry.node);
    const isNew = (byte: number, at: number) => (at >= 48 && at < length - 24) || byte === entry.operands.value[at];
    if (isIntact(entry) && entry.action === 3 && length === entry.length && value.subarray(0, length).every(isNew)) {
      pm.persist(entry.node, 16 + length);
    } else ${REPLAY}`,
      ],
    ],
  },
  {
    name: 'removal-judged-done-by-its-ends',
    target: 'hyperkv',
    aim: 'mechanisms',
    damage: 'A middle level still leads to a freed node, and searches go astray once that is used again.',
    shownBy: ['put 1..40', 'delete 40,39..1'],
    edits: [
      [
        'hyperkv/recovery.ts',
        REPLAY,
        `const node = Node.at(pm, entry.node);
    const isCut = (level: number) => Node.at(pm, entry.operands.predecessors.get(level)).next.get(level) !== entry.node;
    if (isIntact(entry) && entry.action === 2 && node.linked === 0 && isCut(0) && isCut(node.level - 1)) pm.fence();
    else ${REPLAY}`,
      ],
    ],
  },
  {
    name: 'only-three-locks-released',
    target: 'hyperkv',
    aim: 'duplicates',
    damage: 'A node stays locked, and the next write beside it deadlocks.',
    shownBy: ['put 1..40', 'delete 40,39..1'],
    edits: [
      [
        'hyperkv/recovery.ts',
        '  for (const node of heapNodes(pm)) {',
        '  let left = 3;\n  for (const node of heapNodes(pm)) {',
      ],
      ['hyperkv/recovery.ts', '    node.lock = 0;', '    if (left-- === 0) break;\n    node.lock = 0;'],
    ],
  },
  {
    name: 'tall-free-nodes-forgotten',
    target: 'hyperkv',
    aim: 'leak',
    damage: 'Free nodes of five levels or more are never used again.',
    shownBy: ['put 1..20'],
    edits: [['hyperkv/heap.ts', 'if (node.present === 0) this', 'if (node.present === 0 && node.level < 5) this']],
  },
  {
    name: 'symlink-blocks-not-claimed',
    target: 'bpfs',
    aim: 'duplicates',
    damage: "A symbolic link's target is overwritten by the next write.",
    shownBy: [CREATE, 'symlink foo bar'],
    edits: [
      [
        'bpfs/census.ts',
        '    claimBlocks(inode);',
        "    if (kindOfMode(inode.mode) !== 'symlink') claimBlocks(inode);",
      ],
    ],
  },
  {
    name: 'rollback-of-eight-entries',
    target: 'pmfs',
    aim: 'duplicates',
    damage: 'A long append leaves the new size over a hole.',
    shownBy: [CREATE, 'pwrite foo 0 8192', 'pwrite foo 8192 245760'],
    edits: [['pmfs/journal-recovery.ts', 'of entries) {', 'of entries.slice(0, 8)) {']],
  },
  {
    name: 'generation-kept-by-recovery',
    target: 'pmfs',
    aim: 'sequel',
    damage: 'A second crash undoes an entry of the first, and with it a truncation that had returned.',
    shownBy: [CREATE, 'pwrite foo 0 100', 'link foo bar'],
    edits: [['pmfs/journal.ts', '    descriptor.gen_id = this.nextGeneration();\n', '']],
  },
  {
    name: 'truncation-redone-in-32-bits',
    target: 'pmfs',
    aim: 'duplicates',
    damage: 'A file that was being cut to more than 4 GiB loses 4 GiB more.',
    shownBy: [CREATE, 'pwrite foo 4294967296 100', 'truncate foo 4294967300'],
    edits: [['pmfs/truncate-list.ts', 'finish(ino, item.i_truncatesize);', 'finish(ino, item.i_truncatesize >>> 0);']],
  },
  {
    name: 'orphan-keeps-its-number',
    target: 'winefs',
    aim: 'leak',
    damage: 'Each orphan that recovery deletes takes an inode with it.',
    shownBy: [CREATE, 'unlink foo'],
    edits: [
      [
        'pmfs/truncate.ts',
        '      deleteInode(volume, inode);\n      inodes.markFree(ino);',
        '      deleteInode(volume, inode);',
      ],
    ],
  },
  {
    name: 'saved-inodes-discarded-first',
    target: 'winefs',
    aim: 'duplicates',
    damage: 'After a crash in a mount, new files take the inodes of old ones.',
    shownBy: [CREATE, 'remount'],
    edits: [
      [
        'winefs/mount.ts',
        '    discardSaved(volume, savedBlocks);',
        '    discardSaved(volume, savedInodes);\n    discardSaved(volume, savedBlocks);',
      ],
    ],
  },
  {
    name: 'snapshot-keeps-one-page-of-a-run',
    target: 'nova',
    aim: 'sequel',
    damage: "New writes overwrite a snapshot's data.",
    shownBy: [CREATE, 'pwrite foo 0 12288', 'createSnapshot', 'pwrite foo 0 12288'],
    edits: [
      [
        'nova/scan.ts',
        'for (let page = 0; page < count; page++) used.push(address + page * PAGE_SIZE);',
        'used.push(address);',
      ],
    ],
  },
];
