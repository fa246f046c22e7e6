// ADL: PMFS with undo-logged edges and copied middles of writes.
// This is our TypeScript version of the published design, not its authors' code.
import { onPmfs } from './host.js';
import { UndoingWriter } from './writer.js';

export default onPmfs('adl', (volume) => new UndoingWriter(volume));
