import { Errno, hasId } from '../../../src/base/errors.ts';
import { defineCommand, param } from '../../../src/core/command.ts';
import { matching } from '../../../src/core/param-types.ts';
import { checkIndexName } from '../../../src/services/elasticsearch/client.ts';
import type { Dataset } from '../../../src/services/replication/dataset.ts';
import type { Link } from '../../../src/storage/replica-queue/links.ts';
import { endpoint } from '../../shared/outbound-params.ts';
import { controlsOf, type LinkSort, linksAt } from '../../shared/replica/controls.ts';
import { listLinks, showLinks } from '../../shared/replica/link-rows.ts';
import {
  CREATE_SOURCE,
  columnsParam,
  optionsFrom,
  paceParams,
  pausedParam,
  refreshParam,
  sourcePath,
} from '../../shared/replica/params.ts';

const indexParams = {
  target: param(endpoint, 'The server, as http://[user:password@]host:9200', {
    required: true,
  }),
  index: param({ placeholder: 'name', parse: checkIndexName }, 'The index', { required: true }),
  type: param(
    matching('name', /^[\w.-]{1,255}$/, 'letters, digits and _ . -'),
    'Part of the name of the link; indexes no longer have types',
    {
      default: '_doc',
      recorded: true,
    },
  ),
};
const editParams = { columns: columnsParam, ...paceParams };
const FLAGS = '-path /apps/a -target http://localhost:9200 -index orders';

const sort: LinkSort<typeof indexParams> = {
  words: ['table', 'replica', 'elasticsearch'],
  kind: 'elasticsearch',
  other: 'an Elasticsearch index',
  params: indexParams,
  editParams,
  targetOf: ({ target: { url, authorization }, index, type }) => ({
    cluster: url,
    path: index,
    part: type,
    authorization,
  }),
  // The table is empty, so no example needs a server.
  setup: [CREATE_SOURCE.table, `table replica elasticsearch autosetup ${FLAGS}`],
  flags: FLAGS,
};

export const elasticsearchAutosetup = defineCommand({
  dialect: 'maprcli',
  words: [...sort.words, 'autosetup'],
  summary: 'Copy a table to an Elasticsearch index, and send every later change',
  details:
    'It uses the bulk API, which OpenSearch has too. A document that the index rejects for a fault of its own is passed over; list names it, and an alarm is raised.',
  params: { path: sourcePath, ...indexParams, ...editParams, paused: pausedParam },
  unsupported: ['conversionclass', 'conversionjar'],
  examples: [sort.setup],
  run(args, { cluster }) {
    const links = linksAt(cluster, sort, args.path);
    return links.addIndex(sort.targetOf(args, cluster), optionsFrom(args, links.source));
  },
});

/** They quote ids and values, so only a user who could have set up the link sees them. */
function visibleRejections(source: Dataset, { rejections = {}, columns }: Link): string[] {
  const lines = Object.values(rejections);
  try {
    if (lines.length > 0) source.requireSender(columns);
    return lines;
  } catch (error) {
    if (hasId(error, Errno.accessDenied, Errno.notPermitted)) return [];
    throw error;
  }
}

export const elasticsearchList = defineCommand({
  dialect: 'maprcli',
  words: [...sort.words, 'list'],
  summary: 'List the Elasticsearch indexes of a table, with what is queued for each',
  readOnly: true,
  params: { path: sourcePath, refreshnow: refreshParam },
  examples: [[...sort.setup, 'table replica elasticsearch list -path /apps/a -json']],
  layout: showLinks,
  run(args, { cluster }) {
    const links = linksAt(cluster, sort, args.path);
    return listLinks(links, args.refreshnow, (link) => {
      const { target, rejected = 0 } = link;
      const rejections = visibleRejections(links.source, link);
      return {
        target: target.cluster,
        index: target.path,
        type: target.part ?? '',
        rejected,
        ...(rejections.length > 0 && { rejections }),
      };
    });
  },
});

export const {
  pause: elasticsearchPause,
  resume: elasticsearchResume,
  edit: elasticsearchEdit,
  remove: elasticsearchRemove,
} = controlsOf(sort);
