import { defineCommand, param } from '../../src/core/command.ts';
import { boolean } from '../../src/core/param-types.ts';
import { placeOf } from '../../src/services/replication/dataset.ts';
import { upstreamsOf } from '../../src/storage/replica-queue/upstreams.ts';
import { controlsOf, type LinkSort, linksAt } from '../shared/replica/controls.ts';
import { listLinks, showLinks } from '../shared/replica/link-rows.ts';
import {
  CREATE_SOURCE,
  columnsParam,
  linkParams,
  optionsFrom,
  pausedParam,
  refreshParam,
  sourcePath,
} from '../shared/replica/params.ts';
import { topicPath } from '../shared/stream-params.ts';

const changelogParams = { changelog: param(topicPath, 'The topic, as /apps/changes:orders', { required: true }) };
const editParams = { columns: columnsParam, ...linkParams };
const FLAGS = '-path /apps/a -changelog /apps/changes:a';

const sort: LinkSort<typeof changelogParams> = {
  words: ['table', 'changelog'],
  kind: 'changelog',
  other: 'a changelog',
  params: changelogParams,
  editParams,
  targetOf: ({ changelog }, cluster) => ({ ...placeOf(changelog.stream, cluster), part: changelog.topic }),
  setup: [CREATE_SOURCE.table, 'stream create -path /apps/changes -ischangelog true', `table changelog add ${FLAGS}`],
  flags: FLAGS,
};

export const changelogAdd = defineCommand({
  dialect: 'maprcli',
  words: [...sort.words, 'add'],
  summary: 'Publish each change of a table to a topic',
  details: 'The stream must have been made with -ischangelog true. The records are JSON, in the open format.',
  params: {
    path: sourcePath,
    ...changelogParams,
    useexistingtopic: param(boolean, 'Publish to the topic even if it exists', { default: 'false' }),
    propagateexistingdata: param(boolean, 'First publish what the table holds, as inserts', { default: 'true' }),
    ...editParams,
    paused: pausedParam,
  },
  examples: [[...sort.setup, 'insert /apps/a --id k1 --value {"n":1}', 'stream consume /apps/changes:a']],
  run(args, { cluster }) {
    const links = linksAt(cluster, sort, args.path);
    const { stream, topic } = args.changelog;
    const options = optionsFrom(args, links.source);
    return links.addChangelog(
      placeOf(stream, cluster),
      topic,
      options,
      args.useexistingtopic,
      args.propagateexistingdata,
    );
  },
});

export const changelogList = defineCommand({
  dialect: 'maprcli',
  words: [...sort.words, 'list'],
  summary: "List a table's changelogs, with what is queued for each",
  readOnly: true,
  params: { path: sourcePath, refreshnow: refreshParam },
  examples: [[...sort.setup, 'table changelog list -path /apps/a -json']],
  layout: showLinks,
  run: (args, { cluster }) =>
    listLinks(linksAt(cluster, sort, args.path), args.refreshnow, ({ target, copy }) => ({
      cluster: target.cluster,
      changelog: `${target.path}:${target.part}`,
      changelogStream: target.path,
      propagateExistingData: copy !== undefined,
    })),
});

export const changelogInfo = defineCommand({
  dialect: 'maprcli',
  words: [...sort.words, 'info'],
  summary: 'List the tables that have published to a topic',
  readOnly: true,
  params: changelogParams,
  examples: [[...sort.setup, 'table changelog info -changelog /apps/changes:a']],
  run({ changelog }, context) {
    const stream = context.cluster.streams.require(changelog.stream);
    const { name } = stream.requireTopic(changelog.topic);
    const sources = upstreamsOf(stream.volume.db, stream.read().uuid).filter(({ topic }) => topic === name);
    return { kind: 'rows', rows: sources.map(({ cluster, path, uuid = '' }) => ({ cluster, table: path, uuid })) };
  },
});

export const {
  pause: changelogPause,
  resume: changelogResume,
  edit: changelogEdit,
  remove: changelogRemove,
} = controlsOf(sort);
