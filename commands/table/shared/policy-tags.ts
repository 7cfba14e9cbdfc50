// Declares the commands that change the security policies of a table, a family or a column.
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { type Args, type Command, defineCommand, type Params, param } from '../../../src/core/command.ts';
import { policyNames } from '../../../src/core/param-types.ts';
import type { TagChange } from '../../../src/storage/files/attributes.ts';
import { adding, CREATE_POLICY, removing } from '../../shared/policy-tags.ts';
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
export function tagCommands<const P extends Params>(target: Target<P>): Command[] {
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

export const familyParams = { path: tablePath, cfname: cfnameParam };
