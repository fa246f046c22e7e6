// A persistent ring queue, to start a system of your own from.
//
// A push fills a free slot, persists it, and then commits by moving the tail. This is ordinary TypeScript: Afterimage
// finds the stores, flushes and fences by itself.
import { defineSystem, type Pm, struct, u64, type View } from 'afterimage';

const CAPACITY = 8;
const FIRST_SLOT = 64;

// Layouts, as in C. Assigning to a field is a store to the device. The two positions only ever grow.
const Header = struct('header', { head: u64, tail: u64 });
const Slot = struct('slot', { value: u64 });

class Queue {
  private readonly header: View<typeof Header>;
  /** Volatile, so each mount has to work it out again. */
  private length: number;

  constructor(private readonly pm: Pm) {
    this.header = Header.at(pm, 0);
    this.length = this.header.tail - this.header.head;
  }

  private slot(position: number): View<typeof Slot> {
    return Slot.at(this.pm, FIRST_SLOT + (position % CAPACITY) * Slot.size);
  }

  push(value: number): void {
    if (this.length === CAPACITY) throw new Error('the queue is full');
    const slot = this.slot(this.header.tail);
    slot.value = value;
    this.pm.persist(slot);
    this.header.tail++;
    this.pm.persist(this.header, 'tail');
    this.length++;
  }

  pop(): number | undefined {
    if (this.length === 0) return undefined;
    const { value } = this.slot(this.header.head);
    this.header.head++;
    this.pm.persist(this.header, 'head');
    this.length--;
    return value;
  }

  items(): number[] {
    const { head, tail } = this.header;
    return Array.from({ length: tail - head }, (_, index) => this.slot(head + index).value);
  }
}

// Every operation must be atomic, and durable once it has returned. A device of zeros is an empty queue, so there is
// no `format`.
export default defineSystem({
  name: 'queue',
  deviceSize: 4096,
  mount: (pm) => new Queue(pm),
  operations: {
    // `args` lists the calls to try.
    push: { args: [[1], [2], [3]], run: (queue, value) => queue.push(value) },
    pop: { run: (queue) => queue.pop() },
  },
  // All that users can see. After a crash it must be as it was before the operation, or after it.
  observe: (queue) => queue.items(),
});
