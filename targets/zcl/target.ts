// ZCL: PMFS with the edges of writes redone from the caller's buffer.
// This is our TypeScript version of the published design, not its authors' code.
import { onPmfs } from '../adl/host.js';
import { RedoingWriter } from './writer.js';

export default onPmfs('zcl', (volume) => new RedoingWriter(volume));
