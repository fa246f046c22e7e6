import { createHash } from 'node:crypto';
import type { TraceFacts } from '../../checker/trace-facts.js';
import type { Fault } from '../../tracer/blame.js';
import type { CallPaths } from '../../tracer/call-paths.js';
import { isStore } from '../../tracer/events.js';
import { ProgramOutline } from '../../tracer/program-outline.js';
import { isInPackage, type Site } from '../../tracer/site.js';
import type { Frame, Location, LocationRole } from '../contract/report.js';
import type { LoadedTarget } from '../execution/loaded-target.js';
import { formatChange } from './values.js';

function hashOf(parts: readonly unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 12);
}

/** Turns events into the parts of findings: locations, and ids that depend on no line number. */
export class FindingWriter {
  private knownOutline: ProgramOutline | undefined;

  constructor(
    private readonly targetName: string,
    private readonly sites: readonly Site[],
    private readonly paths: CallPaths,
  ) {}

  get outline(): ProgramOutline {
    this.knownOutline ??= new ProgramOutline(this.sites);
    return this.knownOutline;
  }

  /** The id that these words have in baselines of version 1. */
  idOf(...parts: readonly string[]): string {
    return hashOf([this.targetName, ...parts]);
  }

  /** The id of the fault that these words describe. What `idOf` hashes never starts with a number. */
  faultIdOf(...parts: readonly string[]): string {
    return hashOf([2, this.targetName, ...parts]);
  }

  identify({ key, route }: Fault): { id: string; routes?: string[] } {
    return { id: this.faultIdOf(key), routes: route === '' ? undefined : [route] };
  }

  sitesOf(facts: TraceFacts, event: number): Site[] {
    return this.paths.sitesOf(facts.trace.path[event]).map((index) => this.sites[index]);
  }

  /** Names an event's site, and `callers` of the calls above it, in words that survive unrelated edits. */
  siteKey(facts: TraceFacts, event: number, callers = 0): string {
    const sites = this.sitesOf(facts, event).slice(0, callers + 1);
    return sites.map((site) => `${site.file}#${site.function}#${site.anchor}`).join(' < ');
  }

  functionKey(facts: TraceFacts, event: number): string {
    const [site] = this.sitesOf(facts, event);
    return site ? `${site.file}#${site.function}` : '';
  }

  /** None for an event that came from no site of the program. */
  locate(facts: TraceFacts, event: number, role: LocationRole): Location[] {
    const { trace } = facts;
    const frames = this.sitesOf(facts, event).map(({ file, line, column, function: name }) => ({
      file,
      line,
      column,
      function: name,
    }));
    const label = facts.model.callOf?.(event)?.label ?? facts.model.narrator?.labelOf(event);
    if (label) {
      const own = Math.max(
        0,
        frames.findIndex((frame) => !isInPackage(frame)),
      );
      const words = { label, within: own > 0 ? frames.slice(0, own) : undefined };
      return locateFrames(frames.slice(own), role).map((location) => ({ ...location, ...words }));
    }
    const range = trace.length[event] > 0 && facts.rangeOf(event);
    const store = isStore(trace.kind[event]) && {
      label: facts.types.labelOf(event),
      ...formatChange(trace.oldBytes(event), trace.newBytes(event)),
    };
    return locateFrames(frames, role).map((location) => ({ ...location, ...range, ...store }));
  }
}

const writers = new WeakMap<LoadedTarget, FindingWriter>();

export function writerOf(loaded: LoadedTarget): FindingWriter {
  const { target, setup, runtime } = loaded;
  const writer = writers.get(loaded) ?? new FindingWriter(target.name, setup.program.sites, runtime.paths);
  writers.set(loaded, writer);
  return writer;
}

export function locateFrames([innermost, ...callers]: readonly Frame[], role: LocationRole): Location[] {
  return innermost ? [{ ...innermost, role, callers: callers.slice(0, 16) }] : [];
}
