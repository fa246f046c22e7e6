import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { isInputError } from '../../annotations/input-error.js';
import { proposeRepairs, REPAIR_NAME, type Repair } from '../../instrument/edit/repairs.js';
import { SourceTrees } from '../../instrument/edit/source-tree.js';
import { instrumentTarget } from '../../instrument/instrument.js';
import { offsetOf } from '../../instrument/place.js';
import type { Fix } from '../contract/report.js';
import { displayPath } from '../execution/guard.js';
import type { Setup, Sources } from '../execution/setup.js';
import type { Case, RawFinding } from './raw-finding.js';

/** Each costs a compile and a check. */
const MAX_ATTEMPTS = 5;

/** Gives the ids of the bugs and warnings that some operations show in a program. */
export type Examiner = (setup: Setup, cases: readonly Case[]) => Promise<readonly string[]>;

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
    const repairs = proposeRepairs(this.trees, finding.missingOrder).slice(0, MAX_ATTEMPTS);
    const before = new Set(repairs.length > 0 ? await this.examine(this.setup, cases) : []);
    for (const repair of before.has(finding.id) ? repairs : []) {
      const after = await this.examineWith(repair, cases);
      if (after?.every((id) => id !== finding.id && before.has(id))) return this.present(repair);
    }
    const tried =
      repairs.length > 0 ? `none of the ${repairs.length} that were tried` : 'there is no place for one that';
    return { verified: false, description: `no single ${REPAIR_NAME} mends it: ${tried} makes it go away` };
  }

  private async examineWith({ insertion }: Repair, cases: readonly Case[]): Promise<readonly string[] | undefined> {
    try {
      const program = await instrumentTarget({ ...this.sources, insertions: [insertion] });
      return await this.examine({ ...this.setup, program }, cases);
    } catch (error) {
      // The guess does not compile, or breaks the target.
      if (isInputError(error)) return undefined;
      throw error;
    }
  }

  private present({ description, insertion }: Repair): Fix {
    const { text } = this.trees.treeOf(insertion.file);
    const offset = offsetOf(text, insertion.line, insertion.column) ?? 0;
    const file = displayPath(this.setup.program.root, insertion.file, this.cwd);
    const [from, to] = file.startsWith('/') ? [file, file] : [`a/${file}`, `b/${file}`];
    const fixed = text.slice(0, offset) + insertion.text + text.slice(offset);
    const diff = createTwoFilesPatch(from, to, text, fixed, undefined, undefined, {
      context: 3,
      headerOptions: FILE_HEADERS_ONLY,
    });
    return { verified: true, description, diff, insertion: { ...insertion, file } };
  }
}
