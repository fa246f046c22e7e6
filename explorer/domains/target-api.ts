// What `import ... from 'afterimage'` gives a target. It is kept apart from index.ts, which adds `check`, so that
// workers and the type checker need not load the rest of the program.
export { type Exemption, exempt } from '../../annotations/exemption.js';
export type { FieldChange } from '../../annotations/field-selection.js';
export {
  array,
  at,
  bigU64,
  bytes,
  i8,
  i16,
  i32,
  i64,
  trailing,
  u8,
  u16,
  u32,
  u64,
} from '../../annotations/field-types.js';
export type { Mechanism } from '../../annotations/mechanism.js';
export { Mutex } from '../../annotations/mutex.js';
export type { Pm, Range } from '../../annotations/pm.js';
export { type Struct, struct, union, type View } from '../../annotations/struct.js';
export type { AnyView, FieldType } from '../../annotations/view.js';
export * from '../../checker/declarations.js';
export { createDevice } from '../../tracer/pm/device.js';
export type { Async, Environment, MixedEnvironment, Target } from '../contract/target.js';
export { Errno } from './errno.js';
export {
  type DirectoryEntry,
  defineFileSystem,
  type FallocateMode,
  type FileGuarantee,
  type FileKind,
  type FileOperationInfo,
  type FileSystem,
  type OpenFlags,
  type ReadableFileSystem,
  type Stat,
} from './file-system/contract.js';
export {
  defineKeyValueStore,
  type KeyValueGuarantee,
  type KeyValueOperationInfo,
  type KeyValueStore,
  type KeyValueWrite,
  type TransactionalStore,
} from './key-value/contract.js';
export { punchHole } from './punch-hole.js';
export type { SystemGuarantee } from './system/contract.js';
export { defineSystem } from './system/define.js';
