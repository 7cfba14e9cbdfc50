// Declares the pause, resume, edit and remove commands of replicas and changelogs.
import type { Cluster } from '../../../src/cluster/cluster.ts';
import { type Args, type Command, defineCommand, type Params } from '../../../src/core/command.ts';
import { Links } from '../../../src/services/replication/links.ts';
import type { LinkKind, LinkTarget } from '../../../src/storage/replica-queue/links.ts';
import { changeFrom, datasetAt, type Noun, sourcePath } from './params.ts';

/** One sort of link, as the commands that all sorts share see it. */
export interface LinkSort<P extends Params> {
  readonly words: readonly [Noun, ...string[]];
  readonly kind: LinkKind;
  /** As summaries name the other end. */
  readonly other: string;
  /** The flags that name the other end. */
  readonly params: P;
  readonly editParams: Params;
  targetOf(args: Args<P>, cluster: Cluster): LinkTarget;
  /** For examples: the lines that make such a link, and the flags that name it. */
  readonly setup: readonly string[];
  readonly flags: string;
}

export function linksAt(
  cluster: Cluster,
  { words, kind }: Pick<LinkSort<Params>, 'words' | 'kind'>,
  path: string,
): Links {
  return new Links(cluster, datasetAt(cluster, words[0], path), kind);
}

export function controlsOf<P extends Params>(
  sort: LinkSort<P>,
): Record<'pause' | 'resume' | 'edit' | 'remove', Command> {
  const { words, other, setup, flags } = sort;
  type Work = (links: Links, target: LinkTarget, args: object) => Promise<void> | void;
  const control = (verb: string, summary: string, work: Work, more: Params = {}, moreFlags = ''): Command =>
    defineCommand<{ path: typeof sourcePath }>({
      dialect: 'maprcli',
      words: [...words, verb],
      summary,
      params: { path: sourcePath, ...sort.params, ...more },
      examples: [[...setup, `${words.join(' ')} ${verb} ${flags}${moreFlags}`]],
      run: (args, { cluster }) =>
        work(linksAt(cluster, sort, args.path), sort.targetOf(args as unknown as Args<P>, cluster), args),
    });
  const edit: Work = (links, target, args) => links.edit(target, changeFrom(args, links.source));
  return {
    pause: control('pause', `Stop sending to ${other}, and queue the changes`, (links, target) =>
      links.edit(target, { paused: true }),
    ),
    resume: control('resume', `Send ${other} what was queued, and carry on`, (links, target) =>
      links.edit(target, { paused: false }),
    ),
    edit: control('edit', `Change how ${other} is fed`, edit, sort.editParams, ' -throttle true'),
    remove: control('remove', `Stop feeding ${other} and drop its queue; what it holds stays`, (links, target) =>
      links.remove(target),
    ),
  };
}
