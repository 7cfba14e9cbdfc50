// Declares the autosetup, add and list commands of replicas, for tables and for streams.
import { type Command, defineCommand, param } from '../../../src/core/command.ts';
import { boolean, path } from '../../../src/core/param-types.ts';
import { placeOf } from '../../../src/services/replication/dataset.ts';
import { type LinkSort, linksAt } from './controls.ts';
import { listLinks, showLinks } from './link-rows.ts';
import {
  CREATE_SOURCE,
  columnsParam,
  linkParams,
  type Noun,
  optionsFrom,
  pausedParam,
  refreshParam,
  sourcePath,
} from './params.ts';

const replicaParams = {
  replica: param(path, 'The path of the replica; /mapr/<cluster>/... in another cluster', { required: true }),
};
const FLAGS = '-path /apps/a -replica /apps/b';

export function sortOf(noun: Noun): LinkSort<typeof replicaParams> {
  return {
    words: [noun, 'replica'],
    kind: 'replica',
    other: 'a replica',
    params: replicaParams,
    editParams: { ...(noun === 'table' && { columns: columnsParam }), ...linkParams },
    targetOf: ({ replica }, cluster) => placeOf(replica, cluster),
    setup: [CREATE_SOURCE[noun], `${noun} replica autosetup ${FLAGS}`],
    flags: FLAGS,
  };
}

export function autosetupOf(noun: Noun): Command {
  const sort = sortOf(noun);
  return defineCommand({
    dialect: 'maprcli',
    words: [...sort.words, 'autosetup'],
    summary: `Create a replica of a ${noun}, copy what is there, and send every later change`,
    details:
      "The replica gets the source's settings and permissions as they are now. Later changes to those are not sent.",
    params: {
      path: sourcePath,
      ...replicaParams,
      ...(sort.editParams as typeof linkParams),
      multimaster: param(boolean, "Also send the replica's changes back", { default: 'false' }),
      useexistingreplica: param(boolean, 'Copy into the replica if it exists', { default: 'false' }),
      directcopy: param(boolean, 'The copy goes through the queue whatever this says', { recorded: true }),
    },
    examples: [sort.setup, [CREATE_SOURCE[noun], `${noun} replica autosetup ${FLAGS} -multimaster true`]],
    run(args, { cluster }) {
      const links = linksAt(cluster, sort, args.path);
      const { directcopy } = args;
      const options = { ...optionsFrom(args, links.source), ...(directcopy !== undefined && { directcopy }) };
      return links.autosetup(placeOf(args.replica, cluster), options, args);
    },
  });
}

export function addOf(noun: Noun): Command {
  const sort = sortOf(noun);
  return defineCommand({
    dialect: 'maprcli',
    words: [...sort.words, 'add'],
    summary: `Send a ${noun}'s later changes to a replica that exists`,
    details: `They wait until "${noun} upstream add" lets them in. What the source already holds is not copied.`,
    params: { path: sourcePath, ...replicaParams, ...(sort.editParams as typeof linkParams), paused: pausedParam },
    examples: [
      [
        CREATE_SOURCE[noun],
        `${noun} create -path /apps/b -copymetafrom /apps/a`,
        `${noun} replica add ${FLAGS} -paused true`,
        `${noun} upstream add -path /apps/b -upstream /apps/a`,
        ...(noun === 'table' ? ['copytable -src /apps/a -dst /apps/b'] : []),
        `${noun} replica resume ${FLAGS}`,
      ],
    ],
    run(args, { cluster }) {
      const links = linksAt(cluster, sort, args.path);
      return links.add(placeOf(args.replica, cluster), optionsFrom(args, links.source));
    },
  });
}

export function listOf(noun: Noun): Command {
  const sort = sortOf(noun);
  return defineCommand({
    dialect: 'maprcli',
    words: [...sort.words, 'list'],
    summary: `List a ${noun}'s replicas, with what is queued for each`,
    readOnly: true,
    params: { path: sourcePath, refreshnow: refreshParam },
    examples: [[...sort.setup, `${noun} replica list -path /apps/a -json`]],
    layout: showLinks,
    run: (args, { cluster }) =>
      listLinks(linksAt(cluster, sort, args.path), args.refreshnow, ({ target }) => ({
        cluster: target.cluster,
        [noun]: target.path,
        type: noun === 'table' ? 'MapRDB' : 'MapRStream',
        replicaPath: target.path,
      })),
  });
}
