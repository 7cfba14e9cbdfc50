import { invalid } from '../../../src/base/errors.ts';
import { argsOf, defineCommand, param } from '../../../src/core/command.ts';
import { ace, text } from '../../../src/core/param-types.ts';
import {
  columnsOf,
  deleteColumnAces,
  formatColumn,
  hasAces,
  setColumnAces,
} from '../../../src/datasets/table/columns.ts';
import { CREATE_ORDERS, cfnameParam, tablePath } from '../shared/params.ts';

const ON_CARD = '-path /apps/orders -cfname default -name payment.card';
const SET_CARD = `table cf colperm set ${ON_CARD} -readperm g:billing`;

const NAME_HELP = 'The column, or in a JSON table the path of the field';
const columnParams = {
  path: tablePath,
  cfname: cfnameParam,
  name: param(text('name', 'fields'), NAME_HELP, { required: true }),
};

const aceParams = {
  readperm: param(ace, 'Who may read it'),
  writeperm: param(ace, 'Who may write it'),
  traverseperm: param(ace, 'Who may pass through it to a field inside (JSON tables)'),
  appendperm: param(ace, 'Who may append to it and increment it (binary tables)'),
};

export const colpermSet = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'cf', 'colperm', 'set'],
  summary: 'Give one field or column permissions of its own',
  details:
    'A field takes each permission that it lacks from the field or family around it. Its path also leads through arrays.',
  params: { ...columnParams, ...aceParams },
  examples: [[CREATE_ORDERS, SET_CARD]],
  run(args, { cluster }) {
    const aces = argsOf(aceParams, args);
    if (Object.keys(aces).length === 0) throw invalid('no permission is given', 'add -readperm or -writeperm');
    setColumnAces(cluster.tables.require(args.path), args.cfname, args.name, aces);
  },
});

export const colpermGet = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'cf', 'colperm', 'get'],
  summary: 'List the fields or columns of a family that have permissions of their own',
  readOnly: true,
  params: { ...columnParams, name: param(text('name', 'fields'), 'Only this one') },
  examples: [[CREATE_ORDERS, SET_CARD, 'table cf colperm get -path /apps/orders -cfname default -json']],
  run({ path, cfname, name }, { cluster }) {
    const table = cluster.tables.require(path);
    const rows = columnsOf(table, cfname, name)
      .filter(hasAces)
      .map((column) => ({ name: formatColumn(table.read().definition, column), ...argsOf(aceParams, column) }));
    return { kind: 'rows', rows };
  },
});

export const colpermDelete = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'cf', 'colperm', 'delete'],
  summary: 'Take its own permissions from a field or column',
  params: columnParams,
  examples: [[CREATE_ORDERS, SET_CARD, `table cf colperm delete ${ON_CARD}`]],
  run: ({ path, cfname, name }, { cluster }) => deleteColumnAces(cluster.tables.require(path), cfname, name),
});
