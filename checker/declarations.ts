// The mechanisms that a target can import from 'afterimage'. What is exported here is supported for good.
export { appendLog } from '../annotations/append-log.js';
export { persistBefore, type StoreSelection } from '../annotations/persist-before.js';
export { publish } from '../annotations/publish.js';
export { rebuilt } from '../annotations/rebuilt.js';
export { redoLog } from '../annotations/redo-log.js';
export { replication } from '../annotations/replication.js';
export { syncThenPublish } from '../annotations/sync-then-publish.js';
export { undoJournal } from '../annotations/undo-journal.js';
