// Bundled on its own by floor.ts, so that it shares no code, and so no inline cache, with the detector that it is timed against.
import type { Capabilities, Domain, Session, Workload } from '../explorer/contract/domain.js';
import type { Environment, MountedSystem, OptionValues, Target } from '../explorer/contract/target.js';
import { domainNamed } from '../explorer/domains/registry.js';
import * as api from '../explorer/domains/target-api.js';
import type { Program } from '../instrument/program.js';
import { Runtime } from '../instrument/runtime.js';
import { Device } from '../tracer/pm/device.js';

/** An uninstrumented target on a device that records nothing, which adds up the time of the calls made on it. */
export class PlainTwin {
  elapsedMs = 0;
  private readonly runtime: Runtime;
  private readonly domain: Domain;
  private readonly environment: Environment;
  private readonly devices = new Map<number, Device>();
  private now = 0;
  private system: MountedSystem = {};
  private session: Session<Workload['operations'][number]> | undefined;
  private state: unknown;

  constructor(program: Program, options: OptionValues) {
    this.runtime = new Runtime(program, api);
    this.domain = domainNamed((this.runtime.freshExports().default as Target).domain) as Domain;
    const logError = (message: string): never => {
      throw new Error(`the plain run went otherwise than the traced one: ${message}`);
    };
    this.environment = { options, now: () => this.now, logError };
  }

  deviceOf(size: number): Device {
    if (!this.devices.has(size)) this.devices.set(size, new Device(new ArrayBuffer(size)));
    return this.devices.get(size) as Device;
  }

  private timed<Result>(now: number, action: () => Result): Result {
    this.now = now;
    const started = performance.now();
    const result = action();
    this.elapsedMs += performance.now() - started;
    return result;
  }

  mount(size: number, now: number): void {
    const target = this.runtime.freshExports().default as Target;
    const device = this.deviceOf(size);
    this.system = this.timed(now, () => target.mount(device, this.environment));
    this.session = this.domain.session(this.system);
  }

  apply(operation: Workload['operations'][number], now: number): string | undefined {
    return this.timed(now, () => this.session?.apply(operation));
  }

  observe(workload: Workload, now: number): void {
    this.state = this.timed(now, () => this.domain.observe(this.system, workload));
  }

  probe(workload: Workload, now: number): void {
    const mismatch = this.timed(now, () => this.domain.probe(this.system, this.state, workload));
    if (mismatch) this.environment.logError(mismatch.message);
  }

  audit(now: number): void {
    this.timed(now, () => this.system.audit?.());
  }

  room(capabilities: Capabilities, now: number): void {
    this.timed(now, () => this.domain.room?.(this.system, this.state, capabilities));
  }
}
