import { invalid } from '../../src/base/errors.ts';
import { defineCommand } from '../../src/core/command.ts';
import { changeTimes } from '../../src/storage/files/attributes.ts';
import { requireFile, writeFile } from '../../src/storage/files/files.ts';
import { expandGlob } from '../../src/storage/files/glob.ts';
import { attempt, pathsParam } from '../shared/fs/operands.ts';

export const fsTouchEmpty = defineCommand({
  dialect: 'hadoop',
  words: ['fs', '-touchz'],
  summary: 'Make empty files; one that has content is an error',
  params: { path: pathsParam },
  examples: [['fs -touchz /tmp/_SUCCESS']],
  *run({ path: paths }, { cluster: { namespace, caller } }) {
    for (const path of paths) {
      yield* attempt(path, () => {
        const nodes = expandGlob(namespace, path.absolute);
        if (nodes.length === 0) writeFile(namespace, path.absolute, []);
        for (const node of nodes) {
          requireFile(node);
          if (node.inode.size > 0)
            throw invalid('Not a zero-length file', 'fs -truncate 0 empties it').within(node.path);
          changeTimes(namespace, node, { modified: caller.now() });
        }
      });
    }
  },
});
