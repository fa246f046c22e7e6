// Faults in the recovery and the format of bundled targets, each on the smallest suite or family that shows it.
import { expect, test } from 'vitest';
import { sitesOf } from '../../explorer/run/fixtures/check-slots.js';
import { checkEdited } from './fault.js';

const SUPERBLOCKS = "  writeSuperblocks(pm, 'pmfs', TABLE_INODE_ADDRESS, SPARE_SUPERBLOCK_ADDRESS);\n";
const LINK_ITEM = '    item.i_next_truncate = head.i_next_truncate;\n';
const PERSIST_ITEM = '    pm.persist(item);\n';

const CASES = [
  {
    name: "NOVA's journal is not rolled back",
    target: 'nova',
    edits: [['nova/journal.ts', 'of openRecords(journal)) {', 'of openRecords(journal).filter(() => false)) {']],
    workload: 'ace:seq1',
    check: 'stat',
    message: /wrong link count/,
    site: 'crash: record.log_tail = inode.logCursor;',
  },
  {
    name: "NOVA's scan keeps an orphan that has a log",
    target: 'nova',
    edits: [['nova/scan.ts', 'if (record.valid === 0 && ', 'if (record.valid === 0 && record.log_head === 0 && ']],
    workload: 'extended:orphans',
    check: 'leak',
    message: /holds less/,
    site: 'kept: journal.journal_head = journal.journal_tail;',
    failOn: 'performance',
  },
  {
    name: "PMFS's rollback stops where the ring wraps",
    target: 'pmfs',
    edits: [['pmfs/journal-recovery.ts', 'offset !== head;', 'head < offset;']],
    workload: 'extended:journal-wrap',
    check: 'recovery',
    message: /counts \d+ blocks but has/,
  },
  {
    name: "PMFS's truncate list outlives recovery",
    target: 'pmfs',
    edits: [['pmfs/truncate-list.ts', "    head.i_next_truncate = 0;\n    pm.persist(head, 'i_next_truncate');\n", '']],
    workload: 'ace:seq1',
    check: 'write',
    message: /^after recovery, .*clean remount/,
  },
  {
    name: 'PMFS frees only the first orphan',
    target: 'pmfs',
    edits: [['pmfs/truncate-list.ts', 'ino = item.i_next_truncate;', 'ino = 0;']],
    workload: 'extended:orphans',
    check: 'recovery',
    message: /has no links, and nothing will delete it/,
  },
  {
    name: 'PMFS links an orphan after it has flushed it',
    target: 'pmfs',
    edits: [['pmfs/truncate-list.ts', LINK_ITEM + PERSIST_ITEM, PERSIST_ITEM + LINK_ITEM]],
    workload: 'extended:orphans',
    check: 'recovery',
    message: /has no links, and nothing will delete it/,
    site: 'lost: item.i_next_truncate = head.i_next_truncate;',
  },
  {
    name: 'PMFS writes its superblocks before its journal',
    target: 'pmfs',
    edits: [
      ['pmfs/format.ts', SUPERBLOCKS, ''],
      ['pmfs/format.ts', '  formatJournal(pm,', `${SUPERBLOCKS}  formatJournal(pm,`],
    ],
    workload: 'ace:seq1',
    check: 'recovery',
    message: /^after a crash in format/,
    site: 'lost: inode.i_size = BLOCK_BYTES;',
  },
];

test.each(CASES)('$name', async ({ target, edits, workload, failOn = 'bug', check, message, site }) => {
  const { findings } = await checkEdited({ target, edits }, { workloads: [workload], failOn });
  const finding = findings.find((one) => one.severity === 'bug' || one.check === 'leak');
  expect(finding).toMatchObject({ check, message: expect.stringMatching(message) });
  if (site) expect(sitesOf(finding)).toContain(site);
});
