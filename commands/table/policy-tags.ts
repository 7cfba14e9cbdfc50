import { invalid } from '../../src/base/errors.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import type { TagChange } from '../../src/fs/attributes.ts';
import { ifRefused } from '../../src/fs/auditing.ts';
import { changeColumn, columnsOf, formatColumn } from '../../src/tables/columns.ts';
import { editFamily, requireFamily } from '../../src/tables/families.ts';
import { adding, CREATE_POLICY, removing, tagEntry } from '../access/tagging.ts';
import { type Args, type Command, defineCommand, type Params, param } from '../core/declare.ts';
import { policyNames, text } from '../core/types.ts';
import { CREATE_ORDERS, cfnameParam, tablePath } from './params.ts';

interface Target<P extends Params> {
  readonly words: readonly string[];
  readonly noun: string;
  readonly params: P;
  readonly example: string;
  change(args: Args<P>, cluster: Cluster, change: TagChange): void;
}

const VERBS = {
  add: { summary: 'Add security policies to', change: (_: Cluster, tags: string[]) => adding(tags) },
  set: {
    summary: 'Replace the security policies of',
    change:
      (_: Cluster, tags: string[]): TagChange =>
      () =>
        tags,
  },
  remove: { summary: 'Remove security policies from', change: removing },
};

/** `add`, `set` and `remove` for one kind of object. */
function tagCommands<const P extends Params>(target: Target<P>): Command[] {
  const securitypolicy = param(policyNames, 'The policies', { required: true });
  return Object.entries(VERBS).map(([verb, { summary, change }]) => {
    const words = [...target.words, 'securitypolicy', verb];
    return defineCommand({
      dialect: 'maprcli',
      words,
      summary: `${summary} ${target.noun}`,
      params: { ...target.params, securitypolicy } as { securitypolicy: typeof securitypolicy },
      examples: [[CREATE_POLICY, CREATE_ORDERS, `${words.join(' ')} ${target.example} -securitypolicy pii`]],
      run: (args, { cluster }) => target.change(args as Args<P>, cluster, change(cluster, args.securitypolicy)),
    });
  });
}

const ON_FAMILY = '-path /apps/orders -cfname default';
const familyParams = { path: tablePath, cfname: cfnameParam };

export const [tableTagAdd, tableTagSet, tableTagRemove] = tagCommands({
  words: ['table'],
  noun: 'a JSON table',
  params: { path: tablePath },
  example: '-path /apps/orders',
  change: ({ path }, cluster, change) => tagEntry(cluster, cluster.tables.require(path).node, change),
});

export const [familyTagAdd, familyTagSet, familyTagRemove] = tagCommands({
  words: ['table', 'cf'],
  noun: 'a column family',
  params: familyParams,
  example: ON_FAMILY,
  change({ path, cfname }, { tables }, change) {
    const table = tables.require(path);
    ifRefused(table.audit('DB_CFMODIFY'), () =>
      table.write((_, { definition }) =>
        editFamily(table, cfname, { tags: change(requireFamily(table, definition, cfname).tags ?? []) }),
      ),
    );
  },
});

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
