export * from './explorer/target-api.js';
