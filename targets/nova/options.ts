export type NovaOptions = {
  /** Fortis: checksums and replicas for metadata, checksums and parity for data. */
  readonly checksums: boolean;
  readonly data: 'cow' | 'in-place';
  readonly cpus: number;
  readonly dramChecksums: boolean;
  readonly deviceMiB: number;
};
