import { isInputError } from '../../../annotations/input-error.js';
import type { Report } from '../../contract/report.js';
import type { Setup } from '../../execution/setup.js';
import { prepare, sourcesOf } from '../../run/prepare.js';
import { requestOf } from '../replay.js';

export type FoundSetup = { readonly setup: Setup } | { readonly missing: string };

/** Sets a report's target up as its run did, or says why that cannot be done here. None of the target's code runs. */
export default async function findSetup(report: Report): Promise<FoundSetup> {
  const { source, sourceDigest } = report.settings;
  try {
    const request = requestOf(report);
    if (!/\.[cm]?[jt]sx?$/.test(sourcesOf(request).entry)) return { missing: `${source} is a store log, not a target` };
    const setup = await prepare(request);
    if (setup.program.digest === sourceDigest) return { setup };
    return { missing: `${source} here is not the one that was checked: its source or Afterimage has changed` };
  } catch (error) {
    if (!isInputError(error)) throw error;
    return { missing: `the target cannot be loaded here: ${error.message.split('\n')[0]}` };
  }
}
