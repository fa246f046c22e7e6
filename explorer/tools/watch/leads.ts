import type { Program } from '../../../instrument/program.js';
import type { Report } from '../../contract/report.js';
import type { Executor, Jobs } from '../../run/jobs/job.js';

/** Each is explored in full, so that more would delay the first answer. */
const MAX_WORKLOADS = 6;

/** The text of each function, by `file#name`. */
function functionsOf({ files, functions }: Program): Map<string, string> {
  const texts = new Map<string, string>();
  for (const [index, { path, text }] of files.entries()) {
    for (const { name, start, end } of functions[index] ?? [])
      texts.set(`${path}#${name}`, (texts.get(`${path}#${name}`) ?? '') + text.slice(start, end));
  }
  return texts;
}

/** Where a fault is likeliest to show after an edit, from what earlier runs have seen. */
export class Leads {
  private failed: string[] = [];
  /** For each function, the shortest workload that has come through it. */
  private readonly reaching = new Map<string, string>();
  private functions = new Map<string, string>();

  /** The same executor, which also notes what each explored workload reaches. */
  watching(executor: Executor, { sites }: Program): Executor {
    const note = (results: Jobs['explore']['output']): void => {
      let text = '';
      for (const { exploration, text: next } of results) {
        text = next ?? text;
        for (const key of new Set(exploration.reached.map((site) => `${sites[site].file}#${sites[site].function}`)))
          if (text.length < (this.reaching.get(key)?.length ?? Number.POSITIVE_INFINITY)) this.reaching.set(key, text);
      }
    };
    return {
      parallelism: executor.parallelism,
      close: () => executor.close(),
      async run(kind, input) {
        const output = await executor.run(kind, input);
        if (kind === 'explore') note(output as Jobs['explore']['output']);
        return output;
      },
    };
  }

  noteFailures({ findings }: Report): void {
    this.failed = findings.flatMap(
      ({ severity, reproduction }) => (severity !== 'performance' && reproduction?.workload) || [],
    );
  }

  /** The workloads that failed last, and then those that reach the functions which differ from the last program's. */
  workloadsFor(program: Program): string[] {
    const [before, now] = [this.functions, functionsOf(program)];
    this.functions = now;
    const changed = [...now.keys()].filter((key) => before.size > 0 && before.get(key) !== now.get(key));
    // A function that stores nothing is known only by its neighbours.
    const near = changed.flatMap((key) => {
      const file = key.slice(0, key.lastIndexOf('#') + 1);
      return (
        this.reaching.get(key) ?? [...this.reaching].flatMap(([other, text]) => (other.startsWith(file) ? [text] : []))
      );
    });
    return [...new Set([...this.failed, ...near])].slice(0, MAX_WORKLOADS);
  }
}
