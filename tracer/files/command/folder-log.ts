import { basename } from 'node:path';
import { CallPaths, ROOT_PATH } from '../../call-paths.js';
import { EventKind, isStore } from '../../events.js';
import type { FolderLog, LoggedCall } from '../../log.js';
import type { Site } from '../../site.js';
import { type Change, isNaming } from '../change.js';
import type { FilePlan } from '../crash-point.js';
import { entriesOf, shown } from '../folders/names.js';
import { saveFolder } from '../folders/save-folder.js';
import { FileModel } from '../model.js';
import { recordingOf } from '../recording.js';
import { RecordingDisk } from '../recording-disk.js';
import type { FileModelName } from '../rules.js';
import { FileTimeline } from '../timeline.js';
import { ImageFolder } from './image-folder.js';
import { Output } from './output.js';
import { digestOf } from './recording-file.js';
import { type CommandRecording, playStep, type Step } from './steps.js';
import { Subjects } from './subjects.js';

/** A site for each system call on each subject, which is what the rounds of a loop have in common. */
class CallSites {
  readonly sites: Site[] = [];
  /** No site has a caller, so their count plays no part. */
  readonly paths = new CallPaths(0);
  private readonly known = new Map<string, number>();

  enter(call: string, subject: string): void {
    const key = `${call} ${subject}`;
    let path = this.known.get(key);
    if (path === undefined) {
      const site = this.sites.push({ kind: 'store', file: subject, line: 0, column: 0, function: call, anchor: '' });
      path = this.paths.step(ROOT_PATH, site - 1);
      this.known.set(key, path);
    }
    this.paths.current = path;
  }
}

function play({ first, steps }: CommandRecording, calls: CallSites): { disk: RecordingDisk; output: Output } {
  const subjects = new Subjects(first, steps);
  const disk = new RecordingDisk(first, calls.paths);
  const { trace } = disk;
  const output = new Output(() => {
    if (trace.kind[trace.count - 1] !== EventKind.Return) trace.append(EventKind.Return, ROOT_PATH, 0, 0);
    return trace.count;
  });
  // The disk names a file by the path at which it was last looked up.
  Array.from(entriesOf(disk));
  const moments: number[] = [];
  const subjectOf = (step: Step): string => ('inode' in step ? subjects.of(step.inode) : '');
  for (const step of steps) {
    moments.push(disk.now());
    calls.enter(step.call, subjectOf(step));
    if (step.kind === 'print') output.add(step.bytes);
    else playStep(disk, step, moments);
  }
  output.end();
  return { disk, output };
}

function callOf(change: Change, subject: string): LoggedCall {
  const extent = change.type === 'write' && { offset: change.offset, size: change.bytes.length };
  // What is outside the folder has an absolute path.
  const path = [change.path, (isNaming(change) && change.newPath) || '.'].find((one) => one[0] !== '/') ?? '.';
  return { name: change.call, path: shown(path), subject, changesName: isNaming(change), ...extent };
}

/** A recording that is ready to be crashed under one model. `seed` decides the garbage. */
export function folderLogOf(recording: CommandRecording, modelName: FileModelName, seed: number): FolderLog {
  const calls = new CallSites();
  const { disk, output } = play(recording, calls);
  const { trace } = disk;
  const { sites, paths } = calls;
  const { markers } = output;
  const model = new FileModel(trace, modelName, seed).analyse();
  const { changes } = recordingOf(trace);
  const source = { first: recording.first, images: model.images, output };
  return {
    ...{ recording, trace, sites, paths, markers, model },
    name: basename(recording.program[0]),
    digest: digestOf(recording),
    timeline: new FileTimeline(trace, disk),
    records: recording.calls,
    stores: trace.kind.subarray(0, trace.count).filter(isStore).length,
    notes: [...recording.notes, ...output.notes],
    crashTimesIn(span) {
      const acknowledged = markers.map(({ time }) => time).filter((time) => span.start <= time && time <= span.end);
      return [...new Set([...model.crashTimes(span), ...acknowledged])].sort((a, b) => a - b);
    },
    allows: () => true,
    morePlansAt: () => [],
    imageIn: (folder) => new ImageFolder(source, folder),
    callOf: (store) => callOf(changes[store] as Change, sites[paths.site[trace.path[store]]].file),
    save: (plan: FilePlan, path, signal) => saveFolder(model.images.viewOf(plan), path, signal),
    treeOf: (plan: FilePlan) => model.images.viewOf(plan),
  };
}
