import type { Branch } from '../../instrument/program.js';
import { isDeviceSite, type Site, type SourceFile } from '../../tracer/site.js';
import type { Finding, Frame, Location } from '../contract/report.js';
import { displayPath } from '../execution/guard.js';
import type { Acceptance } from '../findings/acceptance.js';
import type { RawFinding } from '../findings/raw-finding.js';
import type { BranchSite, DeviceSite } from './coverage.js';

const LINES_AROUND = 2;
const MAX_LINE_LENGTH = 400;

/** The source that findings point into. */
export interface Listing {
  readonly root: string;
  readonly sites: readonly Site[];
  readonly branches?: readonly Branch[];
  readonly files: readonly SourceFile[];
  /** The `SourceFile.path` of a file that a finding names otherwise. */
  pathOf?(file: string): string;
}

/** Gives raw findings the paths and code frames that a report has. */
export class Presenter {
  private readonly lines = new Map<string, string[]>();

  constructor(
    private readonly listing: Listing,
    private readonly cwd: string,
  ) {}

  private frame({ file, line, column, function: name }: Frame): Frame {
    return {
      file: displayPath(this.listing.root, this.listing.pathOf?.(file) ?? file, this.cwd),
      line,
      column,
      function: name,
    };
  }

  private codeAround({ file, line }: Frame): Location['code'] {
    let lines = this.lines.get(file);
    if (!lines) {
      const wanted = this.listing.pathOf?.(file) ?? file;
      lines = this.listing.files.find(({ path }) => path === wanted)?.text.split(/\r\n|\r|\n/) ?? [];
      this.lines.set(file, lines);
    }
    if (line < 1 || line > lines.length) return undefined;
    const firstLine = Math.max(1, line - LINES_AROUND);
    return {
      firstLine,
      lines: lines.slice(firstLine - 1, line + LINES_AROUND).map((text) => text.slice(0, MAX_LINE_LENGTH)),
    };
  }

  /** It is still raw, in that it says which warnings it supersedes. */
  locate({ missingOrder: _, ...finding }: RawFinding): RawFinding {
    const locations = finding.locations.map((location) => ({
      ...location,
      ...this.frame(location),
      within: location.within?.map((frame) => this.frame(frame)),
      callers: location.callers.map((caller) => this.frame(caller)),
      code: this.codeAround(location),
    }));
    const timeline = finding.timeline?.map((step) => ({ ...step, place: step.place && this.frame(step.place) }));
    return { ...finding, locations, ...(timeline && { timeline }) };
  }

  finding(raw: RawFinding, acceptance: Acceptance): Finding {
    const { supersedes: _, formerlySupersedes: __, ...finding } = this.locate(raw);
    // Through JSON, so that the library's report has no undefined field that a saved one would lack.
    return JSON.parse(JSON.stringify({ ...finding, accepted: acceptance.accepts(raw) || undefined }));
  }

  get branches(): BranchSite[] {
    return [...(this.listing.branches ?? []).entries()]
      .filter(([, { kind }]) => kind === 'block')
      .map(([number, branch]) => ({ number, entry: branch.entry, ...this.frame(branch) }));
  }

  get sites(): DeviceSite[] {
    return [...this.listing.sites.entries()]
      .filter(([, site]) => isDeviceSite(site))
      .map(([number, site]) => ({ number, ...this.frame(site), kind: site.kind }));
  }
}
