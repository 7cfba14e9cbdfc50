import { invalid } from '../../src/base/errors.ts';
import { defineCommand, param } from '../../src/core/command.ts';
import { identityOf } from '../../src/core/identity.ts';
import { failsUnless } from '../../src/core/output.ts';
import { choice, commaList, path, principal } from '../../src/core/param-types.ts';
import { datasetRulings } from '../../src/services/access/dataset-rulings.ts';
import { explainAccess, OPERATIONS } from '../../src/storage/files/explain.ts';
import { aligned } from '../shared/fs/layout.ts';
import { fieldPath } from '../shared/ojai-types.ts';

export const accessExplain = defineCommand({
  dialect: 'maprlite',
  words: ['access', 'explain'],
  summary: 'Show each rule that allows or denies an operation on a path',
  details:
    'It exits with 1 if the operation is denied. Writing to a directory, or to a path that does not exist, is adding ' +
    'an entry. Asking about someone else needs the action "a" on the cluster.',
  inLibrary: true,
  params: {
    path: param(path, 'A file, a directory, a table or a stream', { operand: 'only', required: true }),
    user: param(principal, 'Who asks; by default you'),
    groups: param(commaList(principal), 'Their groups; by default those that this machine gives them'),
    field: param(fieldPath, 'In a JSON table, ask about this field only'),
    op: param(choice(...OPERATIONS), 'The operation', { default: 'read' }),
  },
  examples: [['access explain /apps --user ana --op write']],
  run({ path, user, groups, field, op }, { cluster }) {
    if (field && (op === 'delete' || cluster.tables.find(path)?.current().definition.type !== 'json')) {
      throw invalid('--field is for reading or writing a JSON table', 'leave it out');
    }
    const name = user ?? cluster.caller.user.name;
    const isSomeoneElse = name !== cluster.caller.user.name || groups !== undefined;
    if (isSomeoneElse) cluster.volumes.requireClusterAction(cluster.caller, 'a');
    const { namespace, caller } = isSomeoneElse ? cluster.seenBy(identityOf(name, groups)) : cluster;
    const rulings = explainAccess(namespace, path, op, datasetRulings(caller, field));
    const isAllowed = rulings.every(({ allows }) => allows);
    const rows = rulings.map(({ place, allows, reason }) => ({
      verdict: allows ? 'allow' : 'deny',
      path: place,
      reason,
    }));
    const who = `${name} (groups: ${caller
      .groups()
      .map((group) => group.name)
      .join(', ')})`;
    const verdict = isAllowed ? `Allowed: ${who} may ${op} ${path}` : `Denied: ${who} may not ${op} ${path}`;
    return [
      { kind: 'text', lines: [...aligned(rows.map(Object.values), [0, 0], '  '), verdict], rows },
      ...failsUnless(isAllowed),
    ];
  },
});
