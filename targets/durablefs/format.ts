import type { Pm } from 'afterimage';
import { modeOf } from '../shared/modes.js';
import { geometryOf, Header, MAGIC, RecordType, ROOT_INO } from './layout.js';
import { applyUpdate } from './updates.js';

export function format(pm: Pm): void {
  applyUpdate(pm, { type: RecordType.InodeBit, subject: ROOT_INO, value: 1 });
  applyUpdate(pm, { type: RecordType.Mode, subject: ROOT_INO, value: modeOf('directory', 0o755) });
  applyUpdate(pm, { type: RecordType.Links, subject: ROOT_INO, value: 1 });
  pm.fence();
  const header = Header.at(pm, 0);
  pm.atomic(header, { magic: MAGIC, blockCount: geometryOf(pm).blockCount });
  pm.persist(header);
}
