import { type Family, FILE } from './family.js';

export const FAMILIES: readonly Family[] = [
  {
    name: 'writes',
    generate(workload) {
      for (const length of [8, 11, 1024]) workload(`1+${length}`).open(FILE).pwrite(FILE, 0, 1).pwrite(FILE, 1, length);
    },
  },
];
