import { NO_ADDRESS, type Timeline } from '../model.js';
import type { Trace } from '../trace.js';
import { DurableTree } from './durable-tree.js';
import { unitsOf } from './persistency.js';
import { type Ground, type Recording, recordingOf, settled } from './recording.js';
import type { RecordingDisk } from './recording-disk.js';
import { RULES } from './rules.js';

/** Says what the disk's next trace is to start from. Nothing is undone, as each trace has a layer of its own. */
export class FileTimeline implements Timeline {
  readonly memory: Int32Array = new Int32Array(0);
  private readonly recording: Recording;

  constructor(
    readonly trace: Trace,
    readonly disk: RecordingDisk,
  ) {
    this.recording = recordingOf(trace);
  }

  seek(time: number): void {
    const { start, end, changes } = this.recording;
    if (time <= start.carried.length) this.disk.ground = () => start;
    else if (time >= changes.length) this.disk.ground = () => settled(end);
    else this.disk.ground = () => this.replayedTo(time);
  }

  rewindAndVerify(): number {
    this.seek(0);
    return NO_ADDRESS;
  }

  private replayedTo(time: number): Ground {
    const { recording } = this;
    const replay = new DurableTree(recording.start.durable, unitsOf(recording, RULES.kill), RULES.kill);
    replay.seek(time + 1);
    return settled(replay.tree);
  }
}
