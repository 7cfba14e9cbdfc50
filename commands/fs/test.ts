import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { failsUnless } from '../../src/core/output.ts';
import { flag } from '../../src/core/param-types.ts';
import { datasetRulings } from '../../src/services/access/dataset-rulings.ts';
import { noteAttributesRead, readAttributes } from '../../src/storage/files/auditing.ts';
import { explainAccess } from '../../src/storage/files/explain.ts';
import { expandGlob } from '../../src/storage/files/glob.ts';
import type { Node } from '../../src/storage/files/node.ts';
import { typedPath } from '../shared/fs/operands.ts';

export const fsTest = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-test'],
  summary: 'Exit with 0 if a path is as asked, and with 1 if not',
  params: {
    e: param(flag, 'It exists', { conflicts: ['d', 'f', 's', 'z', 'r', 'w'] }),
    d: param(flag, 'It is a directory', { conflicts: ['f', 's', 'z', 'r', 'w'] }),
    f: param(flag, 'It is a file', { conflicts: ['s', 'z', 'r', 'w'] }),
    s: param(flag, 'It is not empty', { conflicts: ['z', 'r', 'w'] }),
    z: param(flag, 'It is empty', { conflicts: ['r', 'w'] }),
    r: param(flag, 'You may read it', { conflicts: ['w'] }),
    w: param(flag, 'You may write to it'),
    path: param(typedPath, 'A path or a pattern', { operand: 'only', required: true }),
  },
  examples: [['fs -test -d /apps']],
  run({ e, d, f, s, z, r, w, path }, { cluster: { namespace } }) {
    if (!(e || d || f || s || z || r || w)) throw invalid('No test flag given', 'give one of -e -d -f -s -z -r -w');
    const passes = (node: Node): boolean => {
      if (r || w) {
        if (!namespace.resolve(node)) return false;
        const rulings = explainAccess(namespace, node.path, r ? 'read' : 'write', datasetRulings(namespace.caller));
        return rulings.every(({ allows }) => allows);
      }
      if (d || f) return node.inode.kind === (d ? 'directory' : 'file');
      return e === true || namespace.sizeOf(node) > 0 === (s === true);
    };
    const nodes = expandGlob(namespace, path.absolute);
    for (const node of nodes) (r || w ? noteAttributesRead : readAttributes)(namespace.caller, node);
    return failsUnless(nodes.length > 0 && nodes.every(passes));
  },
});
