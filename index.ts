export { type Config, defineConfig } from './cli/config/config.js';
export { check } from './cli/library/check.js';
export type { CheckOptions, CheckResult } from './cli/library/check-types.js';
export type { Finding, Report } from './explorer/report.js';
export * from './explorer/target-api.js';
