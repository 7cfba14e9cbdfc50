import { invalid } from '../../src/base/errors.ts';
import { pathError } from '../../src/base/path-errors.ts';
import { defineCommand, type ParamType, param } from '../../src/core/command.ts';
import { integer } from '../../src/core/param-types.ts';
import { changeSettings } from '../../src/storage/files/attributes.ts';
import { isDirectory } from '../../src/storage/files/namespace.ts';
import { changeTargets, oneOperand, pathsParam } from '../shared/fs/operands.ts';

const CHUNK_UNIT = 65536;

const chunkSize: ParamType<number> = {
  placeholder: 'bytes',
  parse(typed, context) {
    const bytes = integer(0).parse(typed, context);
    if (bytes % CHUNK_UNIT === 0) return bytes;
    throw invalid(
      `the chunk size must be a multiple of ${CHUNK_UNIT}`,
      `the next one is ${Math.ceil(bytes / CHUNK_UNIT) * CHUNK_UNIT}`,
    );
  },
};

export const mfsSetChunkSize = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-setchunksize'],
  summary: "Set the chunk size of a directory's new entries",
  params: {
    size: param(chunkSize, `A multiple of ${CHUNK_UNIT}; 0 is one chunk for a whole file`, {
      ...oneOperand,
      recorded: true,
    }),
    path: pathsParam,
  },
  examples: [['mfs -setchunksize 67108864 /apps']],
  run: (args, { cluster: { namespace } }) =>
    changeTargets(namespace, args, (node) => {
      if (!isDirectory(node))
        throw pathError('ENOTDIR', node.path, 'a file keeps the chunk size that it was made with');
      changeSettings(namespace, node, { chunkSize: args.size });
    }),
});
