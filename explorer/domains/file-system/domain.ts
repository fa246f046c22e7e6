import type { Capabilities, Domain, Suite } from '../../contract/domain.js';
import type { FileGuarantee, FileSystem } from './contract.js';
import { looksLikeWorkload, parse } from './j-lang/parse.js';
import { describe, print } from './j-lang/print.js';
import { judge, validateGuarantee } from './judge/judge.js';
import { FileReferenceModel } from './model/reference-model.js';
import { SequelModel } from './model/sequel-model.js';
import { observe } from './observe.js';
import type { FileOperation } from './operation.js';
import { partners } from './partners.js';
import { outlookOf, probe } from './probe.js';
import { render } from './render.js';
import { room } from './room.js';
import { sequel } from './sequel.js';
import { FileSession } from './session.js';
import type { FileSystemState } from './state.js';
import { aceSuite } from './workloads/ace.js';
import { withBackground } from './workloads/background.js';
import { extendedSuite, FAMILY_NAMES } from './workloads/extended.js';
import { randomWorkload } from './workloads/random.js';

type SuiteMaker = (capabilities: Capabilities) => Suite<FileOperation>;

const SUITES = new Map<string, SuiteMaker>([
  ['ace:seq1', () => aceSuite(1)],
  ['ace:seq2', () => aceSuite(2)],
  ['ace:seq3', () => aceSuite(3)],
  [
    'extended',
    (capabilities) => ({ ...extendedSuite(capabilities), parts: FAMILY_NAMES.map((name) => `extended:${name}`) }),
  ],
  ...FAMILY_NAMES.map((name): [string, SuiteMaker] => [
    `extended:${name}`,
    (capabilities) => extendedSuite(capabilities, name),
  ]),
]);

export const fileSystemDomain: Domain<FileSystem, FileOperation, FileSystemState, FileGuarantee> = {
  name: 'file-system',
  requiredMethods: ['stat', 'readdir', 'open', 'close', 'read'],
  methods: [
    ...['stat', 'readdir', 'open', 'close', 'read', 'readlink', 'seekData', 'xattrs', 'write', 'truncate', 'fallocate'],
    ...['mkdir', 'rmdir', 'unlink', 'link', 'symlink', 'rename', 'chmod', 'setxattr', 'removexattr', 'fsync', 'sync'],
    ...['createSnapshot', 'deleteSnapshot', 'snapshots', 'openSnapshot', 'background', 'unmount', 'owns', 'audit'],
  ],
  defaultWorkloads: ['ace:seq1', 'ace:seq2', 'extended'],
  suiteNames: [...SUITES.keys()],
  defaultGuarantee: { atomicity: 'operation', durable: true },
  validateGuarantee,
  suite(name, capabilities) {
    const suite = SUITES.get(name)?.(capabilities);
    return suite && capabilities.methods.has('background') ? withBackground(suite) : suite;
  },
  randomWorkload,
  looksLikeWorkload,
  parse,
  print,
  describe,
  session: (system) => new FileSession(system),
  referenceModel: ({ after, smallDevice = false }) =>
    after ? new SequelModel(after.state as FileSystemState, smallDevice) : new FileReferenceModel(smallDevice),
  observe,
  render,
  judge,
  probe,
  outlookOf,
  sequel,
  partners,
  room,
  allowsLeaks: ({ atomicity, leaks }) => leaks ?? atomicity === 'structure',
};
