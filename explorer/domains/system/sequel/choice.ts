// A recovered system may rightly hand out other ids and addresses than one that never crashed. These rules tell such a
// choice from damage, with nothing to go by but states, arguments and results.
import { type Effect, textsOf } from './effect.js';

/** Both grew alike and kept the arguments, and the recovered one did not hand out again what is in use. */
export function createAlike(control: Effect, found: Effect, args: readonly unknown[]): boolean {
  const isKept = (text: string): boolean => !control.adds(text) || control.result.includes(text) || found.adds(text);
  const reuses =
    found.choices(control).some((leaf) => found.had(leaf)) && !control.choices(found).some((leaf) => control.had(leaf));
  return control.growth === found.growth && textsOf(args).every(isKept) && !reuses;
}

/** For two calls from one state that gave equal states and other results, such as addresses that the state omits. */
export function isChosenResult(control: Effect, found: Effect): boolean {
  return control.added.length > 0 && control.growth >= 0 && control.result.length === found.result.length;
}

/** For two calls from one state that gave other states. */
export function isChosenState(control: Effect, found: Effect, args: readonly unknown[]): boolean {
  const returnsOther = control.result.join() !== found.result.join();
  if (control.growth !== found.growth || control.result.length !== found.result.length) return false;
  if (control.created.length === 0) {
    // A state that shows only what is free, as a list or as a bitmap.
    const takesResult = (effect: Effect): boolean => effect.result.every((text) => effect.removes(text));
    const hidesResult = control.added.length > 0 && !control.result.some((text) => control.adds(text));
    return returnsOther && (hidesResult || (control.growth < 0 && takesResult(control) && takesResult(found)));
  }
  // The same entry in another place is a choice only among free slots. In a list it is a wrong order.
  const isChosen = returnsOther || control.fillsSlot || control.choices(found).length > 0;
  return isChosen && control.updates.join() === found.updates.join() && createAlike(control, found, args);
}
