import type { Native } from '../native-writers.js';
import { type Functions, type Later, promised } from './sync-twins.js';

/** Node's types leave it out. */
export const WEB_ASSEMBLY: Record<'Module' | 'Instance', new (...args: unknown[]) => object> = Reflect.get(
  globalThis,
  'WebAssembly',
);

/** The calls of `WebAssembly` that give a promise, on the virtual loop. */
export function createWebAssemblyCalls(later: Later): Functions {
  const instantiate: Native = (source, imports) => {
    const { Module, Instance } = WEB_ASSEMBLY;
    if (source instanceof Module) return new Instance(source, imports);
    const module = new Module(source);
    return { module, instance: new Instance(module, imports) };
  };
  return {
    compile: promised(later, (bytes) => new WEB_ASSEMBLY.Module(bytes)),
    instantiate: promised(later, instantiate),
  };
}
