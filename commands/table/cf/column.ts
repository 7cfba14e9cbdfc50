import { invalid } from '../../../src/base/errors.ts';
import { defineCommand, param } from '../../../src/core/command.ts';
import { text } from '../../../src/core/param-types.ts';
import { changeColumn, columnsOf, formatColumn } from '../../../src/datasets/table/columns.ts';
import { CREATE_ORDERS } from '../shared/params.ts';
import { familyParams, tagCommands } from '../shared/policy-tags.ts';

const ON_FAMILY = '-path /apps/orders -cfname default';

export const [fieldTagAdd, fieldTagSet, fieldTagRemove] = tagCommands({
  words: ['table', 'cf', 'column'],
  noun: 'a field',
  params: { ...familyParams, column: param(text('field', 'fields'), 'The path of the field', { required: true }) },
  example: `${ON_FAMILY} -column payment.card`,
  change({ path, cfname, column: name }, { tables }, change) {
    const table = tables.require(path);
    changeColumn(table, cfname, name, (column, { type }) => {
      if (type === 'binary') throw invalid('a binary table cannot be tagged', 'guard it with ACEs').within(path);
      return {
        ...column,
        tags: table.volume.cluster.policies.checkTags(change([...(column.tags ?? [])]), column.tags),
      };
    });
  },
});

export const fieldTagList = defineCommand({
  dialect: 'maprcli',
  words: ['table', 'cf', 'column', 'securitypolicy', 'list'],
  summary: 'List the fields of a family that have security policies',
  readOnly: true,
  params: { ...familyParams, column: param(text('field', 'fields'), 'Only this field') },
  examples: [[CREATE_ORDERS, `table cf column securitypolicy list ${ON_FAMILY}`]],
  run({ path, cfname, column: name }, { cluster }) {
    const table = cluster.tables.require(path);
    const rows = columnsOf(table, cfname, name).flatMap((column) =>
      column.tags?.length
        ? { name: formatColumn(table.read().definition, column), securitypolicy: column.tags.join() }
        : [],
    );
    return { kind: 'rows', rows };
  },
});
