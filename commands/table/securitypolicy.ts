import { tagEntry } from '../shared/policy-tags.ts';
import { tablePath } from './shared/params.ts';
import { tagCommands } from './shared/policy-tags.ts';

export const [tableTagAdd, tableTagSet, tableTagRemove] = tagCommands({
  words: ['table'],
  noun: 'a JSON table',
  params: { path: tablePath },
  example: '-path /apps/orders',
  change: ({ path }, cluster, change) => tagEntry(cluster, cluster.tables.require(path).node, change),
});
