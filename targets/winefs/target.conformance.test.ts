import { testChipmunkWorkloads } from '../fixtures/chipmunk.js';

testChipmunkWorkloads('winefs');
