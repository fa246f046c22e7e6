import type { ModuleState } from '../program.js';
import { type Reader, Snapshot } from './snapshot.js';

/** Collects the bindings that a bundle shows while it loads, and tells later whether anything behind them changed. */
export class StateWatcher {
  loading = false;
  private constants: Reader[] = [];
  private variables: Reader[] = [];
  private snapshot: Snapshot | undefined;

  constructor(
    private readonly kind: ModuleState,
    private readonly shared: readonly unknown[],
  ) {}

  watch(constants: readonly Reader[], variables: readonly Reader[]): void {
    this.constants.push(...constants);
    this.variables.push(...variables);
  }

  keep<T>(value: T): T {
    this.constants.push(() => value);
    return value;
  }

  load<T>(evaluate: () => T): T {
    this.snapshot = undefined;
    this.loading = this.kind === 'data' || this.kind === 'reflective';
    try {
      const result = evaluate();
      if (this.loading) this.snapshot = new Snapshot(this.constants, this.variables, this.shared, this.kind !== 'data');
      return result;
    } finally {
      this.loading = false;
      this.constants = [];
      this.variables = [];
    }
  }

  isUnchanged(): boolean {
    return this.snapshot?.isUnchanged() ?? false;
  }
}
