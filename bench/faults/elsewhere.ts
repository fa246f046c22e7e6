import type { Fault } from './fault.js';

const CREATE = 'open foo O_RDWR|O_CREAT';
const ALLOCATE_VALUE = '    const block = value.length > INLINE_VALUE_BYTES ?';
const REMOVE_OLD_NAME = 'directories.remove(transaction, oldParent, from.name, now);';

/** Faults in operations and in `format`. */
export const ELSEWHERE: readonly Fault[] = [
  {
    name: 'magic-outruns-first-leaf',
    target: 'nv-skiplist',
    aim: 'format',
    damage: 'A store mounts with no leaf, and every call throws.',
    shownBy: ['put 10'],
    edits: [['nv-skiplist/lifecycle.ts', "pm.persist(head, 'next');", "pm.flush(head, 'next');"]],
  },
  {
    name: 'value-flushed-up-to-1-kib',
    target: 'nv-skiplist',
    aim: 'duplicates',
    damage: 'The end of a value of more than 1,024 bytes is lost.',
    shownBy: ['put 10 bytes 1080'],
    edits: [
      ['nv-skiplist/leaf.ts', 'pm.clflush(block, value.length);', 'pm.clflush(block, Math.min(value.length, 1024));'],
    ],
  },
  {
    name: 'right-leaf-flushed-by-left-length',
    target: 'nv-skiplist',
    aim: 'duplicates',
    damage: 'A split that leans to the right loses pairs.',
    shownBy: ['put 1..4', 'put 1000000..1000060'],
    edits: [['nv-skiplist/split.ts', 'upper.length * Slot.size', 'lower.length * Slot.size']],
  },
  {
    name: 'old-value-freed-first',
    target: 'nv-skiplist',
    aim: 'mechanisms',
    damage: 'A long value is overwritten in place, and torn.',
    shownBy: ['put 10 bytes 100', 'put 10 bytes 100'],
    edits: [
      ['nv-skiplist/store.ts', '    if (old !== undefined) this.freeValue(leaf, old);\n', ''],
      [
        'nv-skiplist/store.ts',
        ALLOCATE_VALUE,
        `    if (old !== undefined) this.freeValue(leaf, old);\n${ALLOCATE_VALUE}`,
      ],
    ],
  },
  {
    name: 'high-links-unflushed',
    target: 'hyperkv',
    aim: 'mechanisms',
    damage: 'The top levels lead to a freed node, and searches go astray once that is used again.',
    shownBy: ['put 1..40', 'delete 40,39..1'],
    edits: [
      [
        'hyperkv/nodes.ts',
        "nodeBytes(node.level) - Node.offsetOf('level'));",
        "nodeBytes(1) - Node.offsetOf('level'));",
      ],
    ],
  },
  {
    name: 'reused-node-marked-linked-early',
    target: 'hyperkv',
    aim: 'leak',
    damage: 'A node that was used before is neither in the list nor free.',
    shownBy: ['put 10', 'delete 10', 'put 10'],
    edits: [
      [
        'hyperkv/nodes.ts',
        '  node.level = predecessors.length;\n  node.present = 1;',
        '  node.present = 1;\n  if (node.level !== 0) node.linked = 1;\n  node.level = predecessors.length;',
      ],
    ],
  },
  {
    name: 'head-marked-linked-last',
    target: 'hyperkv',
    aim: 'format',
    damage: "Recovery frees the list's head, and a later put takes it for its node.",
    shownBy: ['put 10'],
    edits: [
      ['hyperkv/recovery.ts', '  head.linked = 1;\n', ''],
      ['hyperkv/recovery.ts', "  pm.persist(head, 'level');", "  head.linked = 1;\n  pm.persist(head, 'level');"],
    ],
  },
  {
    name: 'high-pointers-taken-for-unseen',
    target: 'bpfs',
    aim: 'mechanisms',
    damage: 'A write into a large hole shows before its blocks have persisted.',
    shownBy: [CREATE, 'pwrite foo 6291456 10', 'pwrite foo 2097152 5000'],
    edits: [['bpfs/shadow-file.ts', 'const isVisible = Math', 'const isVisible = level === 1 && Math']],
  },
  {
    name: 'journal-descriptor-unflushed-by-format',
    target: 'pmfs',
    aim: 'format',
    damage: 'A device whose format had returned cannot be mounted.',
    shownBy: [CREATE],
    edits: [['pmfs/journal.ts', '  pm.flush(descriptor);\n', '']],
  },
  {
    name: 'both-superblocks-stamped-at-once',
    target: 'pmfs',
    aim: 'two plans',
    damage: 'A crash in an unmount leaves neither superblock sound.',
    shownBy: [CREATE, 'remount'],
    edits: [
      [
        'pmfs/superblock.ts',
        '  const superblock = Superblock.at(transaction.pm, 0);',
        `  for (const address of [0, 512]) {
    const copy = Superblock.at(transaction.pm, address);
    copy.s_blocksize = BLOCK_BYTES + 1;
    copy.s_sum = checksumOf(copy);
    transaction.pm.flush(address, SUMMED_TO);
  }
  const superblock = Superblock.at(transaction.pm, 0);`,
      ],
    ],
  },
  {
    name: 'rename-removes-first',
    target: 'pmfs',
    aim: 'mechanisms',
    damage: 'A rename that is rolled back leaves the new name over the old record.',
    shownBy: [CREATE, 'rename foo bar'],
    edits: [
      ['pmfs/namespace.ts', REMOVE_OLD_NAME, `if (to.ino !== 0) ${REMOVE_OLD_NAME}`],
      ['pmfs/namespace.ts', '    if (to.ino === 0) {', `    if (to.ino === 0) {\n      ${REMOVE_OLD_NAME}`],
    ],
  },
  {
    name: 'one-entry-of-pointers-logged',
    target: 'pmfs',
    aim: 'mechanisms',
    damage: 'An append of more than six blocks loses its end.',
    shownBy: [CREATE, 'pwrite foo 0 8192', 'pwrite foo 8192 65536'],
    edits: [
      [
        'pmfs/block-map.ts',
        'transaction.log(address, length);',
        'transaction.log(address, Math.min(length, LOG_DATA_BYTES));',
      ],
    ],
  },
  {
    name: 'short-write-leaves-gap',
    target: 'pmfs',
    aim: 'sequel',
    damage: 'A write past the end uncovers the data of an append that a crash undid.',
    shownBy: [CREATE, 'pwrite foo 0 100', 'pwrite foo 100 100'],
    edits: [['pmfs/file-writer.ts', '    zeroGap(inode, offset);\n    storeBytes(', '    storeBytes(']],
  },
  {
    name: 'fallocate-leaves-gap',
    target: 'pmfs',
    aim: 'sequel',
    damage: 'A fallocate uncovers the data of an append that a crash undid.',
    shownBy: [CREATE, 'pwrite foo 0 100', 'pwrite foo 100 100'],
    edits: [['pmfs/file-writer.ts', '      if (!keepSize) zeroGap(inode, end);\n', '']],
  },
  {
    name: 'root-moved-back-unlogged',
    target: 'winefs',
    aim: 'mechanisms',
    damage: "A file's root leads to a block that is free, or to one that is half written.",
    shownBy: [CREATE, 'pwrite foo 0 8192', 'truncate foo 1000', 'pwrite foo 0 500'],
    edits: [['winefs/file-writer.ts', '      if (inode.height === 0) transaction.logHeader(inode);\n', '']],
  },
];
