import { testChipmunkWorkloads } from '../fixtures/chipmunk.js';

testChipmunkWorkloads('pmfs');
