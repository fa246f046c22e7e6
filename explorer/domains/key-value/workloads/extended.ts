import type { Capabilities, Suite } from '../../../contract/domain.js';
import type { KeyValueOperation } from '../operation.js';
import { Script } from '../script.js';
import { FAMILIES } from './families.js';
import { PACES, paced } from './pace.js';

/** All families, or one. A store with background work runs each workload at every pace. */
export function extendedSuite(capabilities: Capabilities, only?: string): Suite<KeyValueOperation> {
  const hasBackground = capabilities.methods.has('background');
  const paces = hasBackground ? PACES : PACES.slice(0, 1);
  const plans = [...FAMILIES]
    .filter(([family]) => only === undefined || family === only)
    .flatMap(([family, members]) =>
      members(capabilities).flatMap((member) => paces.map((pace) => ({ family, member, pace }))),
    );
  return {
    count: plans.length,
    at(index) {
      const { family, member, pace } = plans[index];
      const script = new Script(member.smallDevice);
      member.write(script);
      const name = `extended:${family}/${member.name}${hasBackground ? `/${pace.name}` : ''}`;
      return { name, ...paced(script.build(), pace, capabilities) };
    },
  };
}
