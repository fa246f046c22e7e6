import { mix } from '../../../tracer/hash.js';
import type { WorkloadRef } from '../../execution/loaded-target.js';
import type { Chunk, Description, Exploration, Task, Trial, TrialResult } from '../../run/jobs/job.js';
import { effectOf, type PackedEffects, type SiteUse } from '../../run/jobs/profile.js';
import type { ChunkResult } from '../../run/scheduler.js';

/** An operation that the check explores. */
export interface Operation {
  readonly workload: WorkloadRef;
  readonly workloadIndex: number;
  readonly operationIndex: number;
}

/** Where a mutant takes effect, and a number that is the same where it does so in the same way. */
export type Reach<Place> = ReadonlyMap<Place, number>;

export interface Use extends SiteUse {
  /** None for formatting, which every check goes through. */
  readonly operation?: Operation;
  readonly inRecovery: boolean;
  /** Whether it is made by one of the operations that follow a crash in `operation`. */
  readonly inSequel: boolean;
}

type TaskName = Pick<Task, 'keys' | 'order'>;

const nameOf = ({ order, keys }: TaskName): string => `${order} ${keys}`;

/** A task's keys, as a check compares them: with those of the tasks at its own depth. */
const scopedKeys = ({ order, keys }: TaskName): string[] => keys.map((key) => `${order.length} ${key}`);

/** What the check of the unchanged target did, and where each mutant would have taken effect in it. */
export class CleanRun {
  /** For each source mutant whose code ran, its `RUN_BY` bits. */
  readonly runners: Map<number, number> = new Map();
  private readonly inSetup = new Set<number>();
  private inDescription: PackedEffects = [];
  private readonly operationsByPlace = new Map<string, Operation>();
  private readonly explored: { operation: Operation; effects: PackedEffects }[] = [];
  private readonly surveyed: { chunk: Chunk; effects: PackedEffects }[] = [];
  private readonly uses = new Map<number, Use[]>();
  private readonly tasks = new Set<string>();
  private readonly operationTasks = new Map<string, Task>();
  /** The `order` of the first task with each key. */
  private readonly firsts = new Map<string, readonly number[]>();

  addTrial({ kind, input }: Trial, { reached = [], effects = [], setupEffects = [] }: TrialResult): void {
    for (const [number, runners] of reached) this.runners.set(number, (this.runners.get(number) ?? 0) | runners);
    for (const packed of setupEffects) this.inSetup.add(packed >>> 8);
    for (const task of kind === 'explore' ? (input as Task[]) : []) {
      if (task.kind === 'operation') this.operationTasks.set(`${task.order}`, task);
    }
    if (kind === 'describe') this.inDescription = effects;
    if (kind === 'survey') this.surveyed[(input as Chunk).index] = { chunk: input as Chunk, effects };
  }

  addFormat({ profile = [] }: Description): void {
    this.addUses(profile, { inRecovery: false, inSequel: false });
  }

  addChunk({ explorations }: ChunkResult): void {
    for (const exploration of explorations) this.addExploration(exploration);
  }

  private addExploration({ task, profile }: Exploration): void {
    this.tasks.add(nameOf(task));
    for (const key of scopedKeys(task)) if (!this.firsts.has(key)) this.firsts.set(key, task.order);
    if (!profile) return;
    const { workload, operationIndex } = profile;
    const place = `${task.workloadIndex} ${operationIndex}`;
    const operation = this.operationsByPlace.get(place) ?? {
      workload,
      workloadIndex: task.workloadIndex,
      operationIndex,
    };
    this.operationsByPlace.set(place, operation);
    this.explored.push({ operation, effects: profile.effects });
    const inSequel = task.kind === 'sequel';
    const inRecovery = task.kind === 'recovery' || (operationIndex === 0 && !inSequel);
    this.addUses(profile.uses, { operation, inRecovery, inSequel });
  }

  private addUses(profile: readonly SiteUse[], place: Omit<Use, keyof SiteUse>): void {
    for (const use of profile) {
      if (!this.uses.has(use.site)) this.uses.set(use.site, []);
      this.uses.get(use.site)?.push({ ...use, ...place });
    }
  }

  usesOf(site: number): readonly Use[] {
    return this.uses.get(site) ?? [];
  }

  get operations(): Operation[] {
    return [...this.operationsByPlace.values()];
  }

  /** Whether a source mutant would take effect while the target is loaded or formatted. */
  changesSetup(number: number): boolean {
    return this.inSetup.has(number);
  }

  /** Whether it would take effect in that, or in what a check does with the formatted device before any workload. */
  changesDescription(number: number): boolean {
    return this.changesSetup(number) || effectOf(this.inDescription, number) !== 0;
  }

  operationsChangedBy(number: number): Reach<Operation> {
    const reach = new Map<Operation, number>();
    for (const { operation, effects } of this.explored) {
      const effect = effectOf(effects, number);
      if (effect !== 0) reach.set(operation, (reach.get(operation) ?? 0) | effect);
    }
    return reach;
  }

  operationsUsing(sites: readonly number[], counts: (use: Use) => boolean): Reach<Operation> {
    const reach = new Map<Operation, number>();
    for (const { operation, route } of sites.flatMap((site) => this.usesOf(site).filter(counts))) {
      if (operation) reach.set(operation, mix(reach.get(operation) ?? 0, route));
    }
    return reach;
  }

  /** The chunks in whose survey it would take effect: in any operation, duplicates too, or after the last. */
  chunksChangedBy(number: number): Reach<Chunk> {
    const all = this.surveyed.map(({ chunk, effects }) => [chunk, effectOf(effects, number)] as const);
    return new Map(all.filter(([, effect]) => effect !== 0));
  }

  chunkOf(workloadIndex: number): Chunk {
    const found = this.surveyed.findLast(({ chunk }) => chunk.firstWorkload <= workloadIndex);
    if (!found) throw new Error(`workload ${workloadIndex} was never surveyed`);
    return found.chunk;
  }

  /** The task by which the check explored the same operation, if it did. */
  taskFor({ order }: TaskName): Task | undefined {
    return this.operationTasks.get(`${order}`);
  }

  didExplore(task: TaskName): boolean {
    return this.tasks.has(nameOf(task));
  }

  /** Those keys of a task that no earlier operation had, and that therefore make a check explore it. */
  newKeysOf(task: TaskName): string[] {
    const [workloadIndex, operationIndex] = task.order;
    return scopedKeys(task).filter((key) => {
      const first = this.firsts.get(key);
      return !first || (first[0] - workloadIndex || first[1] - operationIndex) >= 0;
    });
  }
}
