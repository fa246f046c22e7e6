// Apart from the types, so that a check does not pay to load zod.
import { z } from 'zod';
import { FILE_MODELS } from '../files/rules.js';
import type { SavedFiles } from './saved-files.js';

/** A reader cuts each write into units, so without a bound a small file could use up its memory. */
const MAX_WRITTEN_BYTES = 2 ** 32;

const number = z.int().min(0);
const kind = z.enum(['file', 'directory', 'symlink']);
const slot = z.object({ directory: number, name: z.string() });
const common = z.object({ call: z.string(), inode: number, path: z.string() });
const sized = common.extend({ oldSize: number, slot: slot.optional() });

const change = z.discriminatedUnion('type', [
  sized.extend({
    type: z.literal('write'),
    ...{ offset: number, length: number.max(2 ** 31), head: z.string(), freshFrom: number },
  }),
  sized.extend({ type: z.literal('truncate'), size: number }),
  common.extend({ type: z.literal('chmod'), mode: number }),
  common.extend({
    type: z.enum(['create', 'link', 'remove', 'rename', 'exchange']),
    edits: z
      .array(z.object({ slot, inode: number.optional() }))
      .min(1)
      .max(2),
    kind,
    source: slot.optional(),
    newPath: z.string().optional(),
    made: z.object({ mode: number, target: z.string().optional() }).optional(),
    into: z.array(number).optional(),
    orphan: number.optional(),
  }),
  common.extend({
    type: z.enum(['sync', 'sync-all', 'failed-sync']),
    scope: z.enum(['data', 'all']),
    began: number,
    range: z.object({ start: number, end: number }).optional(),
  }),
]);

function writtenBytes(changes: readonly (z.infer<typeof change> | null)[]): number {
  return changes.reduce((sum, one) => sum + (one?.type === 'write' ? one.length : 0), 0);
}

export const savedFilesSchema: z.ZodType<SavedFiles> = z.object({
  model: z.enum(FILE_MODELS),
  seed: z.number(),
  besideMemory: z.boolean().optional(),
  inodeLimit: number,
  inodes: z.array(z.object({ inode: number, kind, mode: number, size: number, names: number, head: z.string() })),
  entries: z.array(z.tuple([number, z.string(), number])),
  changes: z.array(change.nullable()).refine((all) => writtenBytes(all) <= MAX_WRITTEN_BYTES, 'write more than 4 GiB'),
});
