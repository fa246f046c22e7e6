import { z } from 'zod';
import { ROOT_INODE } from '../disk.js';
import type { ByteSource } from '../file-bytes.js';
import { entriesOf } from '../folders/names.js';
import { Tree } from '../tree.js';
import { type CommandRecording, inodesOf, OUTSIDE_INODE, type Step } from './steps.js';

/** Holds a file until it gets its names. */
const SPARE_SLOT = { directory: OUTSIDE_INODE, name: '' };

const count = z.int().min(0);
const strings = z.array(z.string());
const type = z.enum(['file', 'directory', 'symlink']);
const scope = z.enum(['data', 'all']);
const slot = z.object({ directory: count, name: z.string() });
const step = <Kind extends string, Shape extends z.ZodRawShape>(kind: Kind, shape: Shape) =>
  z.object({ kind: z.literal(kind), call: z.string(), ...shape });

const indexSchema = z.object({
  dir: z.string(),
  program: strings.min(1),
  scratch: strings,
  calls: count,
  notes: strings,
  /** By their numbers. */
  inodes: z.array(z.object({ type, mode: count, size: count, target: z.string().optional() })).min(2),
  entries: z.array(z.object({ slot, inode: count })),
  /** `bytes` is how many a step has. */
  steps: z.array(
    z.discriminatedUnion('kind', [
      step('create', { inode: count, to: slot, type, mode: count, target: z.string().optional() }),
      step('link', { inode: count, from: slot.optional(), to: slot }),
      step('remove', { inode: count, from: slot }),
      step('rename', { inode: count, from: slot, to: slot }),
      step('exchange', { inode: count, other: count, from: slot, to: slot }),
      step('mode', { inode: count, mode: count }),
      step('write', { inode: count, offset: count, bytes: count, sync: scope.optional() }),
      step('truncate', { inode: count, size: count }),
      step('allocate', { inode: count, offset: count, length: count, zeroes: z.boolean(), grows: z.boolean() }),
      step('sync', { inode: count, scope, began: count }),
      step('sync-all', { began: count }),
      step('print', { bytes: count }),
    ]),
  ),
});

/** A recording without the bytes of its steps and files. */
export function indexOf({ dir, program, scratch, calls, notes, first, steps }: CommandRecording): object {
  const inodes = Array.from({ length: first.inodeLimit }, (_, inode) => {
    const kind = first.kindOf(inode);
    const target = kind === 'symlink' ? first.targetOf(inode) : undefined;
    return { type: kind, mode: first.modeOf(inode), size: kind === 'file' ? first.sizeOf(inode) : 0, target };
  });
  const entries = Array.from(entriesOf(first), ({ slot, inode }) => ({ slot, inode }));
  const listed = steps.map((one) => ('bytes' in one ? { ...one, bytes: one.bytes.length } : one));
  return { dir, program, scratch, calls, notes, inodes, entries, steps: listed };
}

/** The way back. `take` gives the bytes of each step in turn, and then `sourceOf` those of each file. */
export function recordingOfIndex(
  index: unknown,
  take: (length: number) => Uint8Array,
  sourceOf: (size: number) => ByteSource,
): CommandRecording {
  const parsed = indexSchema.safeParse(index);
  if (!parsed.success) throw new Error(`its index is wrong at ${parsed.error.issues[0].path.join('.')}`);
  // The parser's copy has its keys in another order, which would change the digest.
  const { inodes, entries, steps: listed, ...rest } = index as typeof parsed.data;
  const steps = listed.map((one): Step => ('bytes' in one ? { ...one, bytes: take(one.bytes) } : one));
  const first = new Tree();
  for (const [inode, { type, mode, size, target }] of inodes.entries()) {
    if (type === 'file' && inode === first.inodeLimit) first.createLazily(SPARE_SLOT, mode, size, sourceOf(size));
    else first.define(inode, type, mode, target);
  }
  first.remove(SPARE_SLOT);
  for (const { slot, inode } of entries) {
    if (inode === ROOT_INODE || first.slotOf(inode)) throw new Error('a directory has two names');
    first.setSlot(slot, inode);
  }
  let limit = first.inodeLimit;
  for (const [number, one] of steps.entries()) {
    const isMisnumbered = one.kind === 'create' && one.inode !== limit++;
    if (isMisnumbered || inodesOf(one).some((inode) => inode >= limit))
      throw new Error(`step ${number} names a file that does not exist`);
  }
  return { ...rest, first, steps };
}
