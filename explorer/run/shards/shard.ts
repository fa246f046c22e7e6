// Every shard traces every workload, which is the cheap part, so all of them agree on which operation is the first of
// its kind. Each then explores its share of those operations, and makes the other checks for its share of the chunks.
import { Hash53 } from '../../../tracer/hash.js';
import type { Shard } from '../../contract/request.js';
import type { Chunk, Task } from '../jobs/job.js';

export function ownsChunk({ index, count }: Shard, chunk: Pick<Chunk, 'index'>): boolean {
  return chunk.index % count === index - 1;
}

/** What a survey's own crash led to belongs to the shard that tried it, and a recovery to the one that explored its crash. */
export function ownsTask({ index, count }: Shard, task: Task): boolean {
  if ((task.kind !== 'operation' && task.kind !== 'overlap') || task.spot) return true;
  const hash = new Hash53().reset();
  hash.addText(task.keys[0]);
  return hash.value % count === index - 1;
}
