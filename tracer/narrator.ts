import type { Plan } from './crash-point.js';

/** What went wrong in a crash, by events. */
export interface Story {
  /** Those that the crash lost or tore. */
  readonly lost: readonly number[];
  /** The one that overtook them or, if none was lost, the last one before the crash. */
  readonly kept?: number;
  /** The one that the crash came before, if none was lost. */
  readonly next?: number;
}

/** An event on a file. */
export interface Call {
  /** As its author knows it, such as `writeFile`. */
  readonly name: string;
  /** Such as `the write to data.json`. */
  readonly label: string;
  /** Such as `write`, `create` or `rename`. */
  readonly type: string;
  /** Whether it changes a file or a directory, or syncs one. */
  readonly effect: 'contents' | 'name' | 'sync';
  readonly file: string;
  /** Such as `12 bytes at 0`. */
  readonly change: string;
  readonly bytes?: Uint8Array;
}

/** For a medium whose users know it by calls and names, and not by addresses, and which has several models. */
export interface Narrator {
  /** Such as `the write to data.json`. */
  labelOf(event: number): string;
  /** `placeOf` gives words such as `at store.ts:41`. */
  tell(plan: Plan, story: Story, placeOf: (event: number) => string): string;
  /** A few lines on what an image holds. */
  list(plan: Plan): string[];
  /** The same at more length, as a tree. */
  draw(plan: Plan): string[];
  /** The models under which a crash can leave the plan's image. It may give none if they are fewer than `least`. */
  modelsAllowing(plan: Plan, least?: number): string[];
  /** Whether some real system is known to behave as one of these models says. */
  isReal(models: readonly string[]): boolean;
  /** Plans near this one that the models of real systems allow. */
  likelierThan(plan: Plan): Plan[];
}
