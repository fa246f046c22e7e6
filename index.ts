export { type Config, defineConfig } from './cli/config/config.js';
export { check } from './cli/library/check.js';
export type { CheckOptions, CheckResult } from './cli/library/check-types.js';
export type { Finding, Report } from './explorer/contract/report.js';
export * from './explorer/domains/target-api.js';
