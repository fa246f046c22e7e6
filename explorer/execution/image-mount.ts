import type { Tape } from '../../tracer/medium.js';
import type { Fingerprint } from '../../tracer/model.js';
import type { Failure } from './failure.js';
import type { Machine } from './machine.js';
import { type Mounted, mountImage } from './recover.js';

/** What a mount did, without the system that it gave. */
export interface Effect extends Pick<Mounted, 'features'> {
  readonly recoveredAs: Fingerprint | undefined;
}

/** It serves for every image that the mount would read alike. */
interface Repeatable extends Pick<Mounted, 'features'> {
  readonly tape: Tape;
  held?: Fingerprint | undefined;
}

const NOTHING_HELD: Fingerprint = { memory: 0, folder: 0 };

/** The mount of the image in memory, on the level of its crashes. The target runs only if its system is asked for. */
export class ImageMount {
  private mounted: Mounted | Failure | undefined;
  private held: Fingerprint | undefined;
  private hasRecorded = false;

  constructor(
    private readonly machine: Machine,
    private readonly crashes: number,
  ) {}

  get system(): Mounted | Failure {
    if (this.mounted) return this.mounted;
    this.record();
    this.mounted = mountImage(this.machine, this.crashes);
    this.follow();
    return this.mounted;
  }

  /** Leaves the mount's events in the level's trace. With `expectsSystem`, no time is spent on getting round the target. */
  run(expectsSystem: boolean): Effect | Failure {
    const repeated = expectsSystem ? undefined : this.repeat();
    const mounted = repeated ?? this.system;
    if ('check' in mounted) return mounted;
    const held = repeated ? repeated.held : this.held;
    return { features: mounted.features, recoveredAs: held && this.machine.recoveredAs(held) };
  }

  undo(): void {
    if (this.hasRecorded) this.machine.rewind(this.machine.timelineOf(this.crashes));
    this.hasRecorded = false;
  }

  private record(): void {
    this.undo();
    this.machine.record(this.crashes);
    this.hasRecorded = true;
  }

  private follow(): void {
    this.machine.byReads.stop();
    if (this.mounted && !('check' in this.mounted)) this.held = this.machine.follow(this.mounted.system);
  }

  /** Undefined if the target has to mount, which it may then have done. */
  private repeat(): Repeatable | undefined {
    const { machine, crashes } = this;
    const { byReads, target, device } = machine;
    if (!target.medium.tapeOf || !machine.setup.program.showsReads || !machine.seesIntoSystems) return undefined;
    const mount = (): Repeatable | undefined => {
      this.mounted = mountImage(machine, crashes);
      if ('check' in this.mounted) return undefined;
      const tape = target.medium.tapeOf?.(device);
      return tape && { features: this.mounted.features, tape };
    };
    this.record();
    byReads.follow(() => NOTHING_HELD);
    const inputs = (): string => `mount ${machine.crashesInAll(crashes)}`;
    const known = byReads.recallSized(inputs, mount, (result) => result?.tape.size);
    if (this.mounted) {
      this.follow();
      if (known) known.held = this.held;
      return undefined;
    }
    byReads.stop();
    if (!known?.held) return undefined;
    known.tape.play();
    return known;
  }
}
