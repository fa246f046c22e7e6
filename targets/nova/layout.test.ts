import { expect, it } from 'vitest';
import * as layout from './layout.js';

it.each([
  ['SuperBlock', 60, { s_blocksize: 12, s_epoch_id: 40, s_data_parity: 59 }],
  ['InodeRecord', 120, { valid: 1, i_mode: 28, nova_ino: 56, log_head: 64, delete_epoch_id: 104, csum: 116 }],
  ['PageFooter', 32, { num_entries: 4, alter_page: 16, next_page: 24 }],
  ['WriteEntry', 64, { num_pages: 4, invalid_pages: 24, size: 32, trans_id: 48, csum: 60 }],
  ['Dentry', 48, { de_len: 4, csum: 12, ino: 16, epoch_id: 32, name: 48 }],
  ['SetattrEntry', 56, { mode: 2, size: 24, invalid: 48, csum: 52 }],
  ['LinkChangeEntry', 40, { links: 2, epoch_id: 16, csum: 36 }],
  ['SnapshotEntry', 40, { epoch_id: 8, nvmm_page_addr: 24, csum: 36 }],
  ['JournalRecord', 32, { data2: 16, csum: 28 }],
  ['SavedRange', 16, { cpu: 7, range_high: 8 }],
  ['SavedManifestItem', 32, { delete_epoch_id: 24 }],
])('lays out %s in %i bytes', (name, size, offsets) => {
  const struct = Reflect.get(layout, name);
  expect(struct.size).toBe(size);
  for (const [field, offset] of Object.entries(offsets)) expect(struct.offsetOf(field)).toBe(offset);
});

it('leaves room in a dentry for the NUL after its name', () => {
  expect([1, 7, 8, 255].map(layout.dentrySize)).toEqual([56, 56, 64, 304]);
});
