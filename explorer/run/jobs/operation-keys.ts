import { mix } from '../../../tracer/hash.js';
import { UNSUPPORTED } from '../../contract/domain.js';
import type { LoadedTarget } from '../../execution/loaded-target.js';
import type { WorkloadRun } from '../../execution/workload-run.js';
import { contentHash } from '../../plans/content-hash.js';
import { longOperationKeys } from '../../plans/step-keys.js';
import { StoreFeatures } from '../../plans/store-features.js';
import { Novelty } from './novelty.js';

/** In a suite, the allowance is for workloads of no more operations than this: long ones start alike. */
const SHORT_WORKLOAD = 12;
/** A call on files can tear in many ways, and so brings as many crash states as this many stores do. */
const WEIGHT_OF_A_CALL = 4;
const NO_EVENTS = { start: 0, end: 0 };

export interface KeyedOperation {
  readonly index: number;
  readonly signature: string;
  /** None for a duplicate of an earlier operation of the survey. */
  readonly keys: readonly string[];
  /** Whether it is explored whatever came before it. */
  readonly isSure: boolean;
}

/** Tells the operations that are worth exploring from duplicates. */
export class OperationKeys {
  private readonly signatures = new Set<number>();
  private readonly shapes = new Novelty();
  private readonly prefixes = new Set<number>();
  private readonly features: StoreFeatures;

  /** No operation is a duplicate until `allowance` is used up, unless all that led to it is the same. */
  constructor(
    private readonly loaded: LoadedTarget,
    private readonly dedupe: boolean,
    private allowance: number,
    private readonly isAlone: boolean,
  ) {
    this.features = new StoreFeatures(loaded.runtime.paths, loaded.setup.program.sites.length);
  }

  /** How many different operations it has seen. */
  get variety(): number {
    return this.signatures.size;
  }

  /** The first operation that is too dear ends the allowance. */
  private pay(cost: number, prefix: number): boolean {
    this.prefixes.add(prefix);
    this.allowance -= cost;
    return this.allowance >= 0;
  }

  /** Level 0 must be the run's, and analysed. */
  of(run: WorkloadRun, workloadIndex: number): KeyedOperation[] {
    const model = run.machine.level(0);
    const signatures = model.signatures(this.loaded.runtime.paths);
    const eventWeight = run.machine.target.medium.traits.hasFiles && !this.isAlone ? WEIGHT_OF_A_CALL : 1;
    const keyed: KeyedOperation[] = [];
    let prefix = run.workload.smallDevice ? 1 : 0;
    for (let index = 0; index <= run.last; index++) {
      if (run.outcomes[index] === UNSUPPORTED) continue;
      const { kind } = run.operations[index];
      const span = run.spanOf(index);
      // A call that stores nothing and promises nothing has only the crashes of the one before it.
      const isIdle = span.end - span.start === 1 && run.lastDurable(index) < index;
      const hash = signatures.of(isIdle ? NO_EVENTS : span, kind, run.outcomes[index]);
      const signature = hash.toString(36);
      const features = this.dedupe ? this.features.newIn(model, span, kind) : [];
      // Both its crash states and the cost of each grow with its length.
      const cost = (eventWeight * (span.end - span.start)) ** 2;
      const mayPay = this.allowance > 0 && (this.isAlone || run.last <= SHORT_WORKLOAD);
      if (mayPay) prefix = mix(mix(prefix, hash), contentHash(model.trace, span));
      const isPaidFor = mayPay && !this.prefixes.has(prefix) && this.pay(cost, prefix);
      const isSure = !this.dedupe || isPaidFor || run.faultIndex !== undefined;
      const mayBeNew = isSure || features.length > 0 || !this.signatures.has(hash);
      const runs = mayBeNew && !this.isAlone ? longOperationKeys(model.trace, span, signatures) : undefined;
      const shape = runs?.map((one) => `${kind} ${run.outcomes[index]} ${one}`) ?? [signature];
      const isNew = (mayBeNew && this.shapes.admits({ keys: shape })) || isSure || features.length > 0;
      const keys = [...(isSure ? [`${workloadIndex}.${index}`] : []), ...shape, ...features];
      keyed.push({ index, signature, keys: isNew ? keys : [], isSure });
      this.signatures.add(hash);
    }
    return keyed;
  }
}
