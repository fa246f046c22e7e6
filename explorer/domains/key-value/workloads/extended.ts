import type { Suite } from '../../../contract/domain.js';
import type { KeyValueOperation, Traits } from '../operation.js';
import { Script } from '../script.js';
import { familiesOf } from './families.js';
import { PACES, paced } from './pace.js';

/** All families, or one. A store with background work runs each workload at every pace. */
export function extendedSuite(traits: Traits, only?: string): Suite<KeyValueOperation> {
  const hasBackground = traits.methods.has('background');
  const paces = hasBackground ? PACES : PACES.slice(0, 1);
  const plans = [...familiesOf(traits)]
    .filter(([family]) => only === undefined || family === only)
    .flatMap(([family, members]) =>
      members(traits).flatMap((member) => paces.map((pace) => ({ family, member, pace }))),
    );
  return {
    count: plans.length,
    at(index) {
      const { family, member, pace } = plans[index];
      const script = new Script(traits.keys, member.smallDevice);
      member.write(script);
      const name = `extended:${family}/${member.name}${hasBackground ? `/${pace.name}` : ''}`;
      return { name, ...paced(script.build(), pace, traits) };
    },
  };
}
