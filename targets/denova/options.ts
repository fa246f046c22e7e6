import type { NovaOptions } from '../nova/options.js';

export type DenovaOptions = Pick<NovaOptions, 'checksums' | 'cpus' | 'deviceMiB'>;

/** A page that may be shared is never overwritten in place. */
export function asNovaOptions({ checksums, cpus, deviceMiB }: DenovaOptions): NovaOptions {
  return { checksums, cpus, deviceMiB, data: 'cow', dramChecksums: false };
}
