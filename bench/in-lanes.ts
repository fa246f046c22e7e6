import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';

/**
 * Calls a function of a bench module on each item, one at a time on each core. That is quicker than giving every core to one
 * check, and so serves for all that is counted and not timed.
 */
export async function inLanes<Item, Result>(module: string, name: string, items: readonly Item[]): Promise<Result[]> {
  const lanes = availableParallelism();
  const pool = new Piscina<Item, Result>({ filename: module, name, minThreads: lanes, maxThreads: lanes });
  const run = async (item: Item): Promise<Result> => {
    const result = await pool.run(item);
    process.stderr.write(`${JSON.stringify(result)}\n`);
    return result;
  };
  try {
    return await Promise.all(items.map(run));
  } finally {
    await pool.destroy();
  }
}
