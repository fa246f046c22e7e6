import fs from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../../annotations/input-error.js';
import type { RecordRequest } from '../../log.js';
import { withFolder } from '../../placeholder.js';
import { pathBytes, rawOf } from '../../raw-paths.js';
import { reasonOf } from '../../reading.js';
import { ScratchFolder, scratchError } from '../../real-files.js';
import { type CommandRecording, emptyTree } from '../command/steps.js';
import type { DiskView } from '../disk.js';
import { FolderWriter } from '../folders/folder-writer.js';
import { entriesOf, isWithin, leadsOutside, shown } from '../folders/names.js';
import { readFolder } from '../folders/read-folder.js';
import { checkedSteps } from './checked-steps.js';
import { LiveFolder } from './live-folder.js';
import { Process } from './process.js';
import { requireStrace, runUnderStrace } from './run-strace.js';
import { scratchMatcher } from './scratch.js';
import { TraceReader } from './trace-reader.js';
import { verifyAgainstFolder } from './verify.js';

function realFolderOf({ dir, cwd }: RecordRequest): string {
  try {
    if (fs.statSync(resolve(cwd, dir)).isDirectory()) return fs.realpathSync.native(resolve(cwd, dir), 'latin1');
  } catch (error) {
    throw new InputError(`cannot read the folder ${dir}: ${reasonOf(error)}`);
  }
  throw new InputError(`${dir} is no folder; --dir names the folder that holds the program's files`);
}

function notesOn(first: DiskView, leftOut: readonly string[]): string[] {
  const notes = leftOut.map((path) => `${shown(path)} is a socket, a pipe or a device, and was left out`);
  const escaping = [...entriesOf(first)].filter(
    ({ inode, path }) => first.kindOf(inode) === 'symlink' && leadsOutside(path, first.targetOf(inode)),
  );
  if (escaping.length === 0) return notes;
  const others = escaping.length > 1 ? `, like ${escaping.length - 1} more` : '';
  return [
    ...notes,
    `the symlink ${shown(escaping[0].path)} leads out of the folder${others}; nothing there is checked`,
  ];
}

/** Runs a program under strace on a copy of its folder. */
export async function recordCommand(request: RecordRequest): Promise<CommandRecording> {
  const { dir, cwd, program, scratch, signal } = request;
  requireStrace();
  const original = realFolderOf(request);
  const work = new ScratchFolder(`a copy of ${dir}`);
  try {
    const writer = new FolderWriter(rawOf(work.path));
    const { root } = writer;
    if (isWithin(root, original))
      throw new InputError(`${dir} holds the temporary folder, so it cannot be copied there; set TMPDIR to another`);
    const first = emptyTree();
    const leftOut = readFolder(first, original, [rawOf(resolve(cwd, dir))]);
    await writer.write(first, signal).catch((error) => {
      throw signal?.aborted
        ? new InputError(`it was interrupted while ${dir} was copied`)
        : scratchError(`a copy of ${dir}`, error);
    });

    // By the clock that stamps files, which lags behind the real one.
    const startedNs = fs.statSync(pathBytes(writer.holder.path), { bigint: true }).ctimeNs;
    const folder = new LiveFolder({ first, root, original, startedNs, isScratch: scratchMatcher(scratch) });
    const reader = new TraceReader(folder, Process.first(fs.realpathSync.native(cwd, 'latin1'), process.umask()));
    await runUnderStrace({ ...request, program: withFolder(program, shown(root)), scratch: work.path }, reader);
    verifyAgainstFolder(folder);
    const steps = checkedSteps(folder.steps, first.inodeLimit, (inode) => folder.isChecked(inode));
    const notes = notesOn(first, leftOut);
    return { dir, program, scratch, first, steps, calls: reader.calls, notes };
  } finally {
    work.remove();
  }
}
