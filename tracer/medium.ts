import type { CallPaths } from './call-paths.js';
import type { Model, Timeline } from './model.js';
import type { ReadLog } from './read-log.js';
import type { Trace } from './trace.js';

/** A fault in one site that makes stores durable. Each medium has its own names for `change`. */
export interface Tampering {
  readonly site: number;
  readonly change: string;
}

/** What runs two synchronous operations at once. It may run the other one, or end the caller's, in either call. */
export interface Gate {
  /** Before each event, or each group of them that no other thread can come between. */
  pass(): void;
  /** If the update changed nothing, `isUnchanged` tells whether its place still holds the same. */
  afterLockedUpdate(isUnchanged: (() => boolean) | undefined): void;
}

/** What a target runs on, and what records its events. */
export interface Device {
  trace: Trace;
  /** Set while two operations overlap. */
  gate?: Gate;
  /** Whether `trace.views` is filled in. */
  recordsViews: boolean;
  /** Set when the call under way has passed a limit, in case the target catches the error. */
  readonly overflow: string | undefined;
  /** Its contents. Empty on a medium that has no addresses. */
  readonly bytes: Uint8Array;
  /** On a medium that has addresses. */
  readonly reads?: ReadLog | undefined;
  /** Asked before each call that could go wrong with no crash, on a medium that has such calls. True makes it. */
  injector?: ((fault: 'sync' | 'short-write' | 'full-disk') => boolean) | undefined;
  /** Names the stores in flight that an earlier process has left, with which the next trace would start. */
  inheritance?(): string;
  /** Nothing more of this trace will be looked at, so it need hold only what it takes to undo it. */
  mute?(): void;
  startCall(): void;
  /** Completes the event that an exception has cut short. */
  endStore(): void;
}

/** Issues the events of a trace again. */
export interface Tape {
  /** What it takes to keep, in numbers of 4 bytes. */
  readonly size: number;
  play(): void;
}

/** What a device ought to hold. */
export interface Snapshot {
  /** The first address at which it holds something else, or NO_ADDRESS. */
  firstDifference(): number;
  restore(): void;
}

/** A file, a directory or a symlink of an image. Its path and a symlink's `bytes` are as the system would have them. */
export interface FolderEntry {
  readonly path: Uint8Array;
  readonly kind: 'file' | 'directory' | 'symlink';
  readonly mode: number;
  readonly bytes: Uint8Array;
}

/** What `replay --save-image` writes: a file, or a folder with parents first. */
export type SavedImage = Uint8Array | readonly FolderEntry[];

/** How media differ in what the engine may assume of them. */
export interface MediumTraits {
  /** A device has a size and addresses, so it can be filled, and stores can be held against what a system owns. */
  readonly isSized: boolean;
  /** Code often leaves what it wrote to the system to persist, even when it closes, and is then undone and not damaged. */
  readonly writesBack: boolean;
  /** Some of its events are calls on files, which cost far more than stores do. */
  readonly hasFiles: boolean;
}

/** Where a target keeps its data, under one model. It is given only the devices that it has made. */
export interface Medium {
  readonly traits: MediumTraits;
  createDevice(size: number, paths: CallPaths, tampering?: Tampering): Device;
  /** Has the device record in `trace`, from the state that it is in. */
  record(device: Device, trace: Trace): void;
  imageOf(device: Device): SavedImage;
  /** Sends to `device` what instrumented code does from now on. */
  attach(device: Device, runtime: object): void;
  /** What `format` and `mount` are given. */
  handleOf(device: Device): unknown;
  /** What they get beside that. */
  readonly environment?: object;
  modelOf(trace: Trace, device: Device): Model;
  /** For a trace whose stores are all on the device. */
  timelineOf(trace: Trace, device: Device): Timeline;
  /** What a trace has changed, as `Fingerprint.memory`. */
  memoryChangeOf(trace: Trace): number;
  /** Of what the device has recorded. Only a medium whose device logs every read has them. */
  tapeOf?(device: Device): Tape | undefined;
  /** What a trace makes of a blank device. */
  snapshotOf(trace: Trace, device: Device): Snapshot;
  /** What the device holds now, together with all that its trace records from here on. */
  shadowOf(device: Device): Pick<Snapshot, 'firstDifference'>;
}
