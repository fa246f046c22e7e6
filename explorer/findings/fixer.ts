import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { isInputError } from '../../annotations/input-error.js';
import { withInsertions } from '../../instrument/edit/insertions.js';
import { proposeRepairs } from '../../instrument/edit/repairs/propose.js';
import type { Repair } from '../../instrument/edit/repairs/repair.js';
import { SourceTrees } from '../../instrument/edit/source-tree.js';
import { instrumentTarget } from '../../instrument/instrument.js';
import type { Program } from '../../instrument/program.js';
import type { Fix } from '../contract/report.js';
import { displayPath } from '../execution/guard.js';
import type { Setup, Sources } from '../execution/setup.js';
import type { Case, RawFinding } from './raw-finding.js';

/** Each costs a compile and a check. */
const MAX_ATTEMPTS = 5;

/** Gives the ids of the bugs and warnings that some operations show in a program. */
export type Examiner = (setup: Setup, cases: readonly Case[]) => Promise<readonly string[]>;

/** A guess may not compile, or may break the target. */
async function unlessRefused<Result>(attempt: Promise<Result>): Promise<Result | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if (isInputError(error)) return undefined;
    throw error;
  }
}

/** Proposes a repair for a finding, and keeps it only if the finding goes and no other comes. */
export class Fixer {
  private readonly trees: SourceTrees;

  constructor(
    private readonly sources: Sources,
    private readonly setup: Setup,
    private readonly examine: Examiner,
    private readonly cwd: string,
  ) {
    this.trees = new SourceTrees(setup.program.files);
  }

  /** `cases` are the places where the finding was seen. */
  async fix(finding: RawFinding, cases: readonly Case[]): Promise<Fix | undefined> {
    if (!finding.missingOrder) return undefined;
    const proposal = proposeRepairs(this.trees, finding.missingOrder);
    const repairs = proposal.repairs.slice(0, MAX_ATTEMPTS);
    // The first repair is compiled while a worker runs the program as it is.
    const [ids, first] =
      repairs.length > 0 ? await Promise.all([this.examine(this.setup, cases), this.compile(repairs[0])]) : [];
    const before = new Set(ids);
    for (const repair of before.has(finding.id) ? repairs : []) {
      const program = repair === repairs[0] ? first : await this.compile(repair);
      const after = program && (await unlessRefused(this.examine({ ...this.setup, program }, cases)));
      if (after?.every((id) => id !== finding.id && before.has(id))) return this.present(repair);
    }
    return { verified: false, description: proposal.excuse(repairs.length) };
  }

  private compile({ insertions }: Repair): Promise<Program | undefined> {
    return unlessRefused(instrumentTarget({ ...this.sources, insertions }));
  }

  private present({ description, insertions }: Repair): Fix {
    const [insertion] = insertions;
    const { text } = this.trees.treeOf(insertion.file);
    const file = displayPath(this.setup.program.root, insertion.file, this.cwd);
    const [from, to] = file.startsWith('/') ? [file, file] : [`a/${file}`, `b/${file}`];
    const fixed = withInsertions(insertion.file, text, insertions);
    const diff = createTwoFilesPatch(from, to, text, fixed, undefined, undefined, {
      context: 3,
      headerOptions: FILE_HEADERS_ONLY,
    });
    const shown = insertions.map((one) => ({ ...one, file }));
    return { verified: true, description, diff, insertion: shown[0], ...(shown.length > 1 && { insertions: shown }) };
  }
}
