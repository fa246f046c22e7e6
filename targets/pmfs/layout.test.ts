import { expect, test } from 'vitest';
import { DirectoryRecord, Inode, JournalDescriptor, LogEntry, Superblock } from './layout.js';
import { crc16 } from './superblock.js';

test.each([
  ['superblock', Superblock, 96, { s_journal_offset: 32, s_mtime: 56, s_free_inode_hint: 92 }],
  ['journal descriptor', JournalDescriptor, 32, { head: 12, tail: 16, gen_id: 20, redo_logging: 24 }],
  ['log entry', LogEntry, 64, { transaction_id: 8, gen_id: 12, type: 14, data: 16 }],
  ['inode', Inode, 80, { height: 2, root: 8, i_size: 16, i_mtime: 28, i_links_count: 38, i_blocks: 40, rdev: 72 }],
  ['directory record', DirectoryRecord, 12, { de_len: 8, name_len: 10, name: 12 }],
])('the %s is laid out as in the original', (_name, struct, size, offsets) => {
  expect(struct.size).toBe(size);
  for (const [field, offset] of Object.entries(offsets)) expect(struct.offsetOf(field), field).toBe(offset);
});

test('the checksum has the check value of CRC-16/MODBUS', () => {
  expect(crc16(Buffer.from('123456789'))).toBe(0x4b37);
});
