import fs from 'node:fs';
import { InputError } from '../annotations/input-error.js';
import type { Report, Severity } from '../explorer/contract/report.js';
import type { CheckRequest } from '../explorer/contract/request.js';
import { coloursFor, NO_COLOURS } from './colours.js';
import { EXIT_ERROR, EXIT_FINDINGS, EXIT_PASS, type ExitCode } from './exit-codes.js';
import { requireOutputs, writeFileAtomically } from './output-file.js';
import type { OutputFlags } from './output-flags.js';
import { printError } from './print-error.js';
import { counted, printable } from './printable.js';
import { type Format, formatOfFile, loadReporter } from './reporters/formats.js';
import type { RenderContext } from './reporters/reporter.js';
import { verdictLine, verdictOf } from './reporters/wording.js';

/** The end of every command that gives reports: the baseline, the outputs and the exit code. */
export interface Gate {
  /** The fields of a request that depend on the baseline. */
  readonly request: Pick<CheckRequest, 'failOn' | 'accepted' | 'updatesBaseline'>;
  /** Applies the baseline, writes every output, and gives the exit code. */
  emit(reports: readonly Report[]): Promise<ExitCode>;
}

interface Output {
  readonly format: Format;
  /** Standard output, if there is none. */
  readonly file?: string;
}

/** Files first, so that they are whole whatever becomes of standard output. */
function outputsOf({ format, output, report = {} }: OutputFlags): Output[] {
  const file = output === '-' ? undefined : output;
  return [
    ...Object.entries(report).map(([name, path]) => ({ format: name as Format, file: path })),
    { format: format ?? (file === undefined ? 'text' : formatOfFile(file)), file },
  ];
}

interface OpenBaseline {
  readonly accepted: readonly string[];
  apply(reports: readonly Report[]): Report[];
}

/** The baseline's code brings zod with it, so a run without one does not load it. */
async function openBaseline(file: string, update: boolean, failOn: Severity): Promise<OpenBaseline> {
  const { acceptedBy, applyBaseline, updatedBaseline } = await import('./baseline/baseline.js');
  const { readBaseline, writeBaseline } = await import('./baseline/baseline-file.js');
  const entries = update && !fs.existsSync(file) ? [] : readBaseline(file);
  return {
    accepted: acceptedBy(entries),
    apply(reports) {
      if (!update || reports.some((report) => report.summary.interrupted)) return applyBaseline(reports, entries);
      const updated = updatedBaseline(entries, reports, failOn);
      writeBaseline(file, updated);
      process.stderr.write(`${printable(file)} now accepts ${counted(updated.length, 'finding')}\n`);
      return applyBaseline(reports, updated);
    },
  };
}

async function writeOutputs(
  outputs: readonly Output[],
  reports: readonly Report[],
  { failOn, verbose }: Pick<RenderContext, 'failOn' | 'verbose'>,
): Promise<boolean> {
  const jsonFile = outputs.find(({ format, file }) => format === 'json' && file !== undefined)?.file;
  let allWritten = true;
  for (const { format, file } of outputs) {
    const colours = file === undefined ? coloursFor(process.stdout) : NO_COLOURS;
    const text = (await loadReporter(format))(reports, { failOn, verbose, colours, cwd: process.cwd(), jsonFile });
    try {
      if (file === undefined) process.stdout.write(text);
      else writeFileAtomically(file, text);
    } catch (error) {
      // One full disk should not cost the other outputs of a long run.
      printError(error);
      allWritten = false;
    }
  }
  return allWritten;
}

/**
 * Call this before the run: it refuses a bad baseline, and an output that cannot be written or that would replace one
 * of the files in `inputs`.
 */
export async function openGate(flags: OutputFlags, inputs: readonly string[] = []): Promise<Gate> {
  const { failOn = 'warning', updateBaseline = false } = flags;
  if (updateBaseline && !flags.baseline) {
    throw new InputError('--update-baseline needs a file: add --baseline afterimage.baseline.json');
  }
  const outputs = outputsOf(flags);
  const files = outputs.flatMap(({ file }) => file ?? []);
  const baselines = flags.baseline ? [flags.baseline] : [];
  if (updateBaseline) requireOutputs([...baselines, ...files], inputs);
  else requireOutputs(files, [...baselines, ...inputs]);
  const baseline = flags.baseline ? await openBaseline(flags.baseline, updateBaseline, failOn) : undefined;

  return {
    request: { failOn, accepted: baseline?.accepted, updatesBaseline: updateBaseline },
    async emit(checked) {
      const reports = baseline?.apply(checked) ?? checked;
      const allWritten = await writeOutputs(outputs, reports, { failOn, verbose: flags.verbose });
      if (files.length === outputs.length) {
        for (const report of reports) process.stderr.write(`${printable(verdictLine(report, failOn))}\n`);
      }
      const verdicts = reports.map((report) => verdictOf(report, failOn));
      if (!allWritten || verdicts.includes('interrupted')) return EXIT_ERROR;
      return verdicts.includes('failed') ? EXIT_FINDINGS : EXIT_PASS;
    },
  };
}
