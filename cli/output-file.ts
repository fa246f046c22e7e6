import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../annotations/input-error.js';
import { reasonOf } from '../tracer/reading.js';

/** Runs `write`, and turns the system's refusal into one that names the file and the cause. */
export function writing<Result>(file: string, write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(`cannot write ${file}: ${code === 'ENOENT' ? 'its folder does not exist' : reasonOf(error)}`);
  }
}

/** Where the bytes of `file` lie, so that a symbolic link is written through and not replaced. */
function realFile(file: string): string {
  return fs.existsSync(file) ? fs.realpathSync(file) : path.resolve(file);
}

function temporaryBeside(file: string): string {
  return path.join(path.dirname(file), `.afterimage-${randomUUID()}.tmp`);
}

/** Refuses, before any work is done, a path that `writeFileAtomically` could not write. It leaves nothing behind. */
export function requireWritable(file: string): void {
  writing(file, () => {
    const existing = fs.statSync(file, { throwIfNoEntry: false });
    if (existing?.isDirectory() || file.endsWith(path.sep))
      throw new InputError(`cannot write ${file}: it is a folder`);
    if (existing) fs.accessSync(file, fs.constants.W_OK);
    if (existing && !existing.isFile()) return;
    const probe = temporaryBeside(realFile(file));
    fs.writeFileSync(probe, '', { flag: 'wx' });
    fs.rmSync(probe);
  });
}

/** Refuses also an output that would replace another output, or one of the run's `inputs`. */
export function requireOutputs(outputs: readonly string[], inputs: readonly string[]): void {
  const taken = new Map(inputs.filter(fs.existsSync).map((file) => [realFile(file), 'this run reads it']));
  for (const file of outputs) {
    requireWritable(file);
    if (fs.statSync(file, { throwIfNoEntry: false })?.isFile() === false) continue;
    const reason = taken.get(realFile(file));
    if (reason) throw new InputError(`cannot write ${file}: ${reason}`);
    taken.set(realFile(file), 'another output goes there');
  }
}

/** A reader sees the old file or the whole new one. Pipes and devices cannot be replaced, so they are written to. */
export function writeFileAtomically(file: string, data: string | Uint8Array | Generator<Uint8Array>): void {
  const parts = typeof data === 'string' || data instanceof Uint8Array ? [data] : data;
  const write = (target: string, flag: string): void => {
    const descriptor = fs.openSync(target, flag);
    try {
      for (const part of parts) fs.writeFileSync(descriptor, part);
      if (target !== file) fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  };
  writing(file, () => {
    const existing = fs.statSync(file, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) return write(file, 'w');
    const destination = realFile(file);
    const temporary = temporaryBeside(destination);
    try {
      write(temporary, 'wx');
      if (existing) fs.chmodSync(temporary, existing.mode);
      fs.renameSync(temporary, destination);
    } finally {
      fs.rmSync(temporary, { force: true });
    }
  });
}
