import { testChipmunkWorkloads } from '../fixtures/chipmunk.js';

testChipmunkWorkloads('nova');
