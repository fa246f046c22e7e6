import type { Plan } from '../../../../tracer/crash-point.js';
import type { SavedExploration, SavedPlan, Tree, Verdict } from '../../../../tracer/file/contents.js';
import type { Episode, TracedWorkload } from '../../../execution/traced-workload.js';
import { findContradiction, isValueChecked } from '../../../execution/unprotected-store.js';
import { planStates } from '../../../plans/planner.js';
import { crashKey, crashPointAt, planAt, savedCrashOf } from '../../../plans/saved-crash.js';
import type { CrashRequest } from './requests.js';

const MAX_PLANS_PER_OPERATION = 1000;
/** A recovery that never ends takes as long as a thousand sound ones. */
const MAX_RUNAWAYS = 2;

/** Tests crashes in one episode, and keeps what a person wants to see of each. */
export class PlanJudge {
  private runaways = 0;
  /** Most crashes recover to one of a few states, which then take memory once. */
  private readonly trees = new Map<string, Tree>();

  constructor(
    private readonly traced: TracedWorkload,
    private readonly episode: Episode,
  ) {}

  private treeOf(state: unknown): Tree | undefined {
    if (state === undefined) return undefined;
    const tree = this.traced.loaded.domain.render(state);
    const key = tree.join('\n');
    if (!this.trees.has(key)) this.trees.set(key, tree);
    return this.trees.get(key);
  }

  /** The live states around the operation. */
  get surroundings(): Pick<SavedExploration, 'before' | 'after'> {
    const { states } = this.traced.live;
    const { operationIndex } = this.episode;
    return { before: this.treeOf(states.get(operationIndex - 1)), after: this.treeOf(states.get(operationIndex)) };
  }

  private judge(plan: Plan, chosen: readonly number[], source: SavedPlan['source']): SavedPlan {
    const { traced, episode } = this;
    const { analysed, span } = episode;
    const { exemptFields } = traced.loaded.target;
    const checked =
      episode.crashes > 0 ? [] : chosen.filter((one) => isValueChecked(analysed, span, one, exemptFields));
    let state: unknown;
    let verdict: Verdict = { outcome: 'allowed' };
    const failure = traced.test(episode, plan, plan.point.time === span.end, {
      onRecovered: (recovered) => {
        state = recovered.state;
      },
      onAtomicState: (image) => {
        const store = checked.find((one) => findContradiction(analysed, span, one, image) !== undefined);
        const message = `the state is the one ${image.verdict} the operation, but store ${store} has its other value`;
        verdict =
          store === undefined ? { outcome: image.verdict } : { outcome: 'warns', check: 'unprotected-store', message };
      },
    });
    if (failure) {
      const { check, message, expected, found } = failure;
      verdict = { outcome: 'fails', check, message, expected, found };
      if (failure.isRunaway) this.runaways++;
    }
    return { crash: savedCrashOf(plan), source, verdict, recovered: this.treeOf(state) };
  }

  judgeRequest({ crash, checkedStore }: CrashRequest): SavedPlan {
    const plan = planAt(crashPointAt(this.episode.analysed.model, crash.time), crash);
    return this.judge(plan, checkedStore === undefined ? [] : [checkedStore], 'finding');
  }

  /** The findings' crashes, and those that the run's strategy plans. */
  explore(requests: readonly CrashRequest[]): SavedExploration {
    const { analysed, span } = this.episode;
    const judged = requests.map((request) => this.judgeRequest(request));
    const plans = new Map(judged.map((plan) => [crashKey(plan.crash), plan]));
    let plansLeftOut = 0;
    for (const state of planStates(analysed, span, this.traced.loaded.setup).states) {
      const key = crashKey(savedCrashOf(state));
      if (plans.has(key)) continue;
      if (plans.size >= MAX_PLANS_PER_OPERATION || this.runaways >= MAX_RUNAWAYS) plansLeftOut++;
      else plans.set(key, this.judge(state, state.chosen, state.isOwnPlan ? 'mechanism' : 'strategy'));
    }
    const inOrder = [...plans.values()].sort((a, b) => a.crash.time - b.crash.time);
    return { ...this.surroundings, plans: inOrder, plansLeftOut };
  }
}
