import { InputError, isInputError } from '../../annotations/input-error.js';
import { Runtime } from '../../instrument/runtime.js';
import { operationTime } from '../contract/clock.js';
import type { Capabilities, Domain, Suite, Workload } from '../contract/domain.js';
import * as api from '../domains/target-api.js';
import { ConfiguredTarget } from './configured-target.js';
import { displayPath, placeOf, TargetFault } from './guard.js';
import { Heartbeat } from './heartbeat.js';
import { Machine } from './machine.js';
import { isOwnError } from './own-error.js';
import type { Setup } from './setup.js';

export interface LoadOptions {
  readonly heartbeat?: Heartbeat;
  /** Lets a debugger and the console see into the target. */
  readonly debug?: boolean;
  /** One for the same program, whose code is already warm. Its last user must be done with it. */
  readonly runtime?: Runtime;
}

/** A workload by reference, as jobs carry it. With no text at all, it only mounts. */
export type WorkloadRef =
  { readonly suite: string; readonly index: number } | { readonly name: string; readonly text: string };

function methodsOf(system: object): Set<string> {
  const methods = new Set<string>();
  for (let holder = system; holder && holder !== Object.prototype; holder = Object.getPrototypeOf(holder)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (typeof value === 'function' && typeof Reflect.get(system, name) === 'function') methods.add(name);
    }
  }
  return methods;
}

/** A loaded target and all that one thread needs to run jobs on it. */
export class LoadedTarget {
  readonly runtime: Runtime;
  readonly target: ConfiguredTarget;
  readonly domain: Domain;
  readonly heartbeat: Heartbeat;
  private readonly machinesBySize = new Map<number, Machine>();
  private readonly suites = new Map<string, Suite | undefined>();
  private knownCapabilities: Capabilities | undefined;

  constructor(
    readonly setup: Setup,
    options: LoadOptions = {},
  ) {
    const { program } = setup;
    this.heartbeat = options.heartbeat ?? new Heartbeat();
    this.heartbeat.enter();
    try {
      this.runtime = options.runtime ?? new Runtime(program, api, { debug: options.debug });
      this.runtime.mutant.active = setup.mutation && 'number' in setup.mutation ? setup.mutation.number : 0;
      this.target = this.asDefinition(() => {
        this.runtime.enter(1e9, 0, setup.seed);
        return new ConfiguredTarget(this.runtime.freshExports().default, setup, this.file, (error) =>
          isOwnError(program, this.runtime, error),
        );
      });
    } finally {
      this.heartbeat.leave();
    }
    this.domain = this.target.domain;
  }

  private get file(): string {
    return displayPath(this.setup.program.root, this.setup.entry);
  }

  /** Runs code of the target's definition, such as its declarations. What goes wrong there is bad input. */
  asDefinition<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      const cause = isInputError(error) && error.cause !== undefined ? error.cause : error;
      const place = placeOf(this.setup.program, this.runtime.framesOf(cause)[0]);
      if (!isInputError(error) && place === '') throw error;
      const message = error instanceof Error ? error.message : String(error);
      throw new InputError(/^\S+:\d+:\d+/.test(message) ? message : place + message);
    }
  }

  machineFor(workload: Pick<Workload, 'smallDevice'>): Machine {
    const size = workload.smallDevice ? this.target.smallDeviceSize : this.target.deviceSize;
    let machine = this.machinesBySize.get(size);
    if (!machine) {
      machine = new Machine(this.setup, this.runtime, this.target, this.heartbeat, size);
      this.machinesBySize.set(size, machine);
    }
    return machine;
  }

  get machines(): Machine[] {
    return [...this.machinesBySize.values()];
  }

  get capabilities(): Capabilities {
    this.knownCapabilities ??= { methods: this.findMethods(), smallDeviceSize: this.target.smallDeviceSize };
    return this.knownCapabilities;
  }

  private findMethods(): Set<string> {
    const machine = this.machineFor({});
    machine.record(0);
    try {
      const system: unknown = machine.mount(operationTime(0));
      const methods = typeof system === 'object' && system !== null ? methodsOf(system) : new Set<string>();
      const missing = this.domain.requiredMethods.filter((name) => !methods.has(name));
      if (missing.length > 0) throw new InputError(`${this.file}: what mount returns has no ${missing.join(', ')}`);
      return methods;
    } catch (error) {
      // Every workload will meet this fault, and report it as a finding.
      if (error instanceof TargetFault) return new Set(this.domain.requiredMethods);
      throw error;
    } finally {
      machine.rewind(machine.timelineOf(0));
    }
  }

  workloadOf(ref: WorkloadRef): Workload {
    if ('text' in ref && ref.text === '') return { name: ref.name, operations: [] };
    if ('text' in ref) return { ...this.domain.parse(ref.text, ref.name)[0], name: ref.name };
    if (!this.suites.has(ref.suite)) this.suites.set(ref.suite, this.domain.suite(ref.suite, this.capabilities));
    const suite = this.suites.get(ref.suite);
    if (!suite) throw new InputError(`unknown workload "${ref.suite}"`);
    return suite.at(ref.index);
  }
}
