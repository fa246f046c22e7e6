/** Bounds on settings, for flags and config files alike. */
export const MAX_JOBS = 256;
export const MAX_SEED = 0xffff_ffff;
/** A day, which is well within what a timer can count. */
export const MAX_SECONDS = 86_400;
