import type { Site } from '../../tracer/site.js';
import type { Workbench } from '../execution/workbench.js';

/** A write to some buffer is left out: until it runs, nobody knows whether that buffer is the device. */
export function isPmSite({ kind }: Site): boolean {
  return kind === 'store' || kind === 'flush' || kind === 'fence' || kind === 'persist';
}

/** The PM sites that ran since this was last called. */
export function takeReachedSites({ runtime, setup }: Workbench): number[] {
  return runtime.paths.takeReached().filter((site) => isPmSite(setup.program.sites[site]));
}
