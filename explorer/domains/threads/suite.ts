import type { Capabilities, Domain, Suite } from '../../contract/domain.js';

export const OVERLAP_SUITE = 'overlap';

/** A target with threads that lists its own workloads, and no overlaps among them, still gets those. */
export function withOverlaps(names: readonly string[], { suiteNames }: Domain): readonly string[] {
  if (!suiteNames.includes(OVERLAP_SUITE) || !Array.isArray(names)) return names;
  if (names.some((name) => String(name).split(':')[0] === OVERLAP_SUITE)) return names;
  const own = names.map((name) => `${OVERLAP_SUITE}:${name}`).filter((name) => suiteNames.includes(name));
  return [...names, ...(own.length > 0 ? own : [OVERLAP_SUITE])];
}

/** `overlap` has the default workloads, and `overlap:NAME` one suite's. Their operations get partners as they are run. */
export function overlapSuite(domain: Domain, name: string, capabilities: Capabilities): Suite | undefined {
  const names = name === OVERLAP_SUITE ? domain.defaultWorkloads : /^overlap:(.+)/.exec(name)?.slice(1);
  const parts = names?.flatMap((part) => domain.suite(part, capabilities) ?? []) ?? [];
  if (parts.length === 0) return undefined;
  return {
    count: parts.reduce((sum, { count }) => sum + count, 0),
    at(index) {
      let [part, offset] = [0, index];
      for (; offset >= parts[part].count; part++) offset -= parts[part].count;
      const workload = parts[part].at(offset);
      return { ...workload, name: `${OVERLAP_SUITE}:${workload.name}`, isForOverlaps: true };
    },
  };
}
