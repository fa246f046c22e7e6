import type { Command } from 'commander';
import { mergeShards } from '../../explorer/run/shards/merge.js';
import type { ShardReport } from '../../explorer/run/shards/shard-log.js';
import { addExamples } from '../command.js';
import type { ExitCode } from '../exit-codes.js';
import { openGate } from '../gate.js';
import { addOutputFlags } from '../output-flags.js';
import { printable } from '../printable.js';
import { readReports } from '../report-file.js';
import { openShard } from '../shard-file.js';

export function define(command: Command): void {
  command.argument('<reports...>', 'the JSON report of each shard');
  addOutputFlags(command);
  addExamples(command, [
    ['check nova --shard 1/2 --output shard-1.json', 'Check one half, and elsewhere 2/2'],
    ['merge shard-1.json shard-2.json', 'Report as one run would have'],
  ]);
}

export async function run(command: Command): Promise<ExitCode> {
  const files: string[] = command.processedArgs[0];
  const gate = await openGate(command.opts(), files);
  // With a config of several targets each file holds a report for each, in the config's order.
  const byPosition: ShardReport[][] = [];
  for (const file of files) {
    for (const [position, report] of readReports(file).entries()) {
      byPosition[position] = [...(byPosition[position] ?? []), openShard(file, report)];
    }
  }
  const tell = (message: string): void => void process.stderr.write(`${printable(message)}\n`);
  return gate.emit(byPosition.map((shards) => mergeShards(shards, tell, gate.request.accepted)));
}
