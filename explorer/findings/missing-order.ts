import type { TraceFacts } from '../../checker/trace-facts.js';
import type { FindingWriter } from './finding-writer.js';
import type { RawFinding } from './raw-finding.js';

/** Says that `store` had to be durable before the store `before`, or else by the time `deadline`. */
export function missingOrderOf(
  writer: FindingWriter,
  facts: TraceFacts,
  store: number,
  before: number | undefined,
  deadline: number,
): RawFinding['missingOrder'] {
  const pathOf = (event: number) =>
    writer.sitesOf(facts, event).map(({ file, line, column }) => ({ file, line, column }));
  const call = facts.model.callOf?.(store);
  if (call) return { store: pathOf(store), need: call.effect === 'name' ? 'name' : 'contents' };
  const sent = facts.model.sendTimeOf(store);
  return {
    store: pathOf(store),
    sent: sent < (before ?? deadline) ? pathOf(sent) : undefined,
    before: before === undefined ? undefined : pathOf(before),
  };
}
