// A program has no source lines here, so a fault is known by the file that it is about. That must not depend on the names
// that one run happens to choose.
import { type DiskView, ROOT_INODE, type Slot } from '../disk.js';
import { entriesOf } from '../folders/names.js';
import { Tree } from '../tree.js';
import { OUTSIDE_INODE, playStep, type Step } from './steps.js';

const HEXADECIMAL = /^([\da-f]{6,}|[\dA-F]{6,})$/;
const NUMBERED_WORD = /^([A-Z]?[a-z]*|[A-Z]+)\d*$/;
const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/gi;
/** As the folders of a store that is addressed by content. */
const FAN_OUT = /^[\da-f]{2}$/;

/** With `#` for the counters, process ids, hashes and random letters in a name. */
export function patternOf(name: string): string {
  if (FAN_OUT.test(name)) return '#';
  return name
    .replace(UUID, '#')
    .replace(/[A-Za-z\d]+/g, (word) => {
      const isWord = NUMBERED_WORD.test(word) || /^[A-Z]?[a-z]{3,}([A-Z][a-z]{3,})+$/.test(word);
      return isWord && !HEXADECIMAL.test(word) ? word.replace(/\d+$/, '#') : '#';
    })
    .replace(/#([-_.]?#)+/g, '#');
}

/**
 * Names each inode by the first lasting name that it has: one that is there before the run or after it, or that a file is
 * moved to. So a temporary file goes by the name of the file that it replaces.
 */
export class Subjects {
  private readonly slots = new Map<number, Slot[]>();
  private readonly lasting = new Set<string>();
  private readonly known = new Map([[ROOT_INODE, '']]);

  constructor(first: DiskView, steps: readonly Step[]) {
    const last = new Tree(first);
    for (const step of steps) if ('to' in step || 'from' in step) playStep(last, step);
    const name = (inode: number, slot: Slot): void => {
      const slots = this.slots.get(inode) ?? [];
      if (slot.directory !== OUTSIDE_INODE) slots.push(slot);
      this.slots.set(inode, slots);
    };
    for (const { inode, slot } of entriesOf(first)) name(inode, slot);
    for (const { slot } of [...entriesOf(first), ...entriesOf(last)]) this.lasting.add(patternOf(slot.name));
    for (const step of steps) {
      if ('to' in step) name(step.inode, step.to);
      if ('to' in step && step.kind !== 'create') this.lasting.add(patternOf(step.to.name));
    }
  }

  of(inode: number): string {
    let subject = this.known.get(inode);
    if (subject !== undefined) return subject;
    // Two directories may each have been within the other.
    this.known.set(inode, '*');
    const slots = this.slots.get(inode) ?? [];
    const lasting = slots.find(({ name }) => this.lasting.has(patternOf(name)));
    const slot = lasting ?? slots.at(0);
    subject = slot ? `${this.of(slot.directory)}/${lasting ? patternOf(slot.name) : this.passing(slot.name)}` : '*';
    this.known.set(inode, subject);
    return subject;
  }

  /** The name of a file that comes and goes may be random, but for a lasting one that it starts with. */
  private passing(name: string): string {
    const starts = [...name.matchAll(/[^A-Za-z\d]/g)].map(({ index }) => patternOf(name.slice(0, index)));
    return `${starts.findLast((start) => this.lasting.has(start)) ?? ''}*`;
  }
}
