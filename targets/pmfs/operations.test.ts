import { testBehaviour } from './fixtures/behaviour.js';
import pmfs from './target.js';

testBehaviour(pmfs);
