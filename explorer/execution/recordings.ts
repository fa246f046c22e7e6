// Where the explorer meets the recordings of commands. They are loaded late, as no other check needs them.
import { InputError } from '../../annotations/input-error.js';
import type { CommandRecording, FolderLog, RecordRequest } from '../../tracer/log.js';
import type { ModelName } from '../contract/report.js';

export const DEFAULT_FOLDER_MODEL: ModelName = 'posix';

export async function recordCommand(request: RecordRequest): Promise<CommandRecording> {
  return (await import('../../tracer/files/strace/record.js')).recordCommand(request);
}

export async function readRecording(file: string, cwd: string): Promise<CommandRecording> {
  return (await import('../../tracer/files/command/recording-file.js')).readRecording(file, cwd);
}

export async function logOfRecording(recording: CommandRecording, model: ModelName, seed: number): Promise<FolderLog> {
  const { isFileModel } = await import('../../tracer/files/rules.js');
  if (!isFileModel(model)) throw new InputError(`${model} is no model of files`);
  return (await import('../../tracer/files/command/folder-log.js')).folderLogOf(recording, model, seed);
}
