import { invalid, within } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { choice, commaList, path, text } from '../../src/core/param-types.ts';
import { parseSplits } from '../../src/datasets/table/regions/keys.ts';
import { splitsOf } from '../../src/datasets/table/regions/manage.ts';
import { tagsOf } from '../../src/storage/files/inodes.ts';
import { CREATE_ORDERS, changeFrom, tableParams, tablePath } from './shared/params.ts';

export const tableCreate = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'create'],
  summary: 'Create a table',
  params: {
    path: tablePath,
    tabletype: param(choice('binary', 'json'), 'The type of table; binary by default, as on a cluster'),
    copymetafrom: param(path, 'A table to copy the type and metadata from'),
    copymetatype: param(commaList(choice('all', 'cfs', 'aces', 'splits', 'attrs')), 'What to copy; all by default'),
    splits: param(
      { ...text('key,...'), isList: true },
      'Start a region at each of these keys; a byte is \\xNN, and a BINARY _id {"$binary":"..."}',
    ),
    ...tableParams,
  },
  examples: [
    [CREATE_ORDERS],
    [`${CREATE_ORDERS} -splits g,n,t`],
    [CREATE_ORDERS, 'table create -path /apps/archive -copymetafrom /apps/orders'],
  ],
  run(args, { cluster }) {
    const { tables } = cluster;
    const { copymetafrom, copymetatype, tabletype, splits } = args;
    if (copymetatype && !copymetafrom)
      throw invalid('-copymetatype needs -copymetafrom', 'name the table to copy from');
    const original = copymetafrom === undefined ? undefined : tables.require(copymetafrom);
    const model = original?.read().definition;
    if (model && tabletype && tabletype !== model.type) {
      throw invalid(`${copymetafrom} is a ${model.type} table, not a ${tabletype} one`, 'leave -tabletype out');
    }
    const copied = (part: string): typeof model =>
      !copymetatype || copymetatype.some((named) => named === 'all' || named === part) ? model : undefined;
    const { attributes, aces } = changeFrom(args);
    const type = model?.type ?? tabletype ?? 'binary';
    tables.create(args.path, {
      type,
      isAudited: args.audit,
      splits:
        splits === undefined
          ? original && copied('splits') && splitsOf(original)
          : within('-splits', () => parseSplits(splits, type)),
      attributes: { ...copied('attrs')?.attributes, ...attributes },
      aces: { ...copied('aces')?.aces, ...aces },
      families: copied('cfs')?.families,
      tags: args.securitypolicy ?? (original && copied('aces') && tagsOf(original.node.inode)),
    });
  },
});
