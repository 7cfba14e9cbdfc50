import { pathError } from '../../src/base/path-errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { editFamily } from '../../src/datasets/table/families.ts';
import { Table } from '../../src/datasets/table/table.ts';
import { changeSettings } from '../../src/storage/files/attributes.ts';
import { isDirectory } from '../../src/storage/files/namespace.ts';
import { changeTargets, oneOperand, pathsParam } from '../shared/fs/operands.ts';
import { directoryCompression } from '../shared/mfs.ts';

export const mfsSetCompression = defineCommand({
  dialect: 'hadoop',
  words: ['mfs', '-setcompression'],
  summary: "Set how a directory's new entries are compressed",
  details: 'What is already there stays as it is. On a table, it sets the compression that each family reports.',
  params: {
    compression: param(directoryCompression, 'off, lzf, lz4 or zlib; on is lz4', oneOperand),
    path: pathsParam,
  },
  examples: [['mfs -setcompression zlib /apps']],
  run(args, { cluster: { namespace, caller } }) {
    const compression = args.compression === 'on' ? 'lz4' : args.compression;
    return changeTargets(namespace, args, (node) => {
      if (isDirectory(node)) return changeSettings(namespace, node, { compression });
      if (node.inode.kind !== 'table')
        throw pathError('ENOTDIR', node.path, 'set it on a directory, and put the file again');
      const table = new Table(node, caller);
      namespace.update(
        node,
        () => {
          const record = table.current();
          const { families } = record.definition;
          if (families.length === 0) table.require(record, 'adminaccessperm');
          for (const { cfname } of families) editFamily(table, cfname, { compression });
          return { compression };
        },
        'SETATTR',
      );
    });
  },
});
