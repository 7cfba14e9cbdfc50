import { StringDecoder } from 'node:string_decoder';
import { invalid } from '../../src/base/errors.ts';
import { plural } from '../../src/base/text.ts';
import type { Cluster } from '../../src/cluster/cluster.ts';
import { type Args, defineCommand, param } from '../../src/core/command.ts';
import { type Output, say } from '../../src/core/output.ts';
import { flag, hostPath, path, text } from '../../src/core/param-types.ts';
import { spoolAll } from '../../src/formats/host-output.ts';
import { BulkClient, checkIndexName } from '../../src/services/elasticsearch/client.ts';
import { Collection, type EventBatch } from '../../src/services/logs/collect.ts';
import {
  type Destination,
  elasticsearchDestination,
  eventJson,
  tableDestination,
} from '../../src/services/logs/destinations.ts';
import { errorList } from '../shared/error-list.ts';
import { endpoint, retriesParam, retryPolicyOf } from '../shared/outbound-params.ts';
import { FILES_HELP, inputsFrom, readingFrom, readingParams } from './shared/sources.ts';

const USUAL_INDEX = 'mapr_monitoring';

const params = {
  file: param(hostPath, FILES_HELP, { operand: 'or-flag', many: true }),
  table: param(path, 'Store the events in this JSON table, which is made if need be', { conflicts: ['elasticsearch'] }),
  elasticsearch: param(endpoint, 'Send them to this Elasticsearch or OpenSearch, as http://user:password@host:9200', {
    secret: true,
  }),
  index: param({ placeholder: 'name', parse: checkIndexName }, `The index there; ${USUAL_INDEX} by default`),
  retries: retriesParam,
  'from-start': param(flag, 'Read each file from its start, not from where the last run stopped'),
  service: param(text('name'), 'The service_name of the events; by default from the name of each file'),
  ...readingParams,
};

function destinationOf(
  { table, elasticsearch, index, retries }: Args<typeof params>,
  cluster: Cluster,
): Destination | undefined {
  if (elasticsearch)
    return elasticsearchDestination(
      new BulkClient(elasticsearch, retryPolicyOf(cluster, retries)),
      index ?? USUAL_INDEX,
    );
  if ((index ?? retries) !== undefined)
    throw invalid(`${index ? '--index' : '--retries'} needs --elasticsearch`, 'give the address of the server');
  return table === undefined ? undefined : tableDestination(cluster, table);
}

async function deliverAll(batches: AsyncIterable<EventBatch>, destination: Destination): Promise<Output[]> {
  const { report, failures } = errorList();
  let [events, refused] = [0, 0];
  for await (const batch of batches) {
    const errors = batch.events.length > 0 ? await destination.deliver(batch.events) : [];
    batch.markDelivered();
    for (const error of errors) report(error);
    events += batch.events.length - errors.length;
    refused += errors.length;
  }
  const line = `Collected ${plural(events, 'event')} into ${destination.name}${refused > 0 ? `; ${refused} refused` : ''}`;
  return [say(line, { events, refused, destination: destination.name }), ...failures()];
}

/** Files are read asynchronously and output is written synchronously, so the lines wait in a temporary file. */
async function printAll(batches: AsyncIterable<EventBatch>, close: () => void): Promise<Iterable<Output>> {
  const marks: (() => void)[] = [];
  const chunks = await spoolAll(
    (async function* () {
      for await (const { events, markDelivered } of batches) {
        marks.push(markDelivered);
        yield Buffer.from(events.map(({ event }) => `${eventJson(event)}\n`).join(''));
      }
    })(),
  );
  let isWhole = false;
  function* documents(): Generator<string> {
    const decoder = new StringDecoder();
    let rest = '';
    for (const chunk of chunks) {
      const lines = (rest + decoder.write(chunk)).split('\n');
      rest = lines.pop() ?? '';
      yield* lines;
    }
    isWhole = true;
  }
  return (function* (): Generator<Output> {
    try {
      yield {
        kind: 'documents',
        documents: documents(),
        style: { pretty: false, withTags: true },
        view: 'json',
        isUncounted: true,
      };
      // It is not after `| head`, and the next run gives those events again.
      if (isWhole) for (const mark of marks) mark();
    } finally {
      close();
    }
  })();
}

export const logsCollect = defineCommand({
  dialect: 'maprlite',
  words: ['logs', 'collect'],
  summary: 'Cut logs into events, and print, store or send those that are new',
  details:
    'An event starts at a timestamp or at a line that a grok pattern matches, so a stack trace stays whole. ' +
    'Each destination has its own offsets, which follow a file that is rotated. By default it prints JSON Lines.',
  params,
  examples: [
    ['audit cluster -enabled true', 'volume create -name shop', 'logs collect', 'logs collect --table /apps/events'],
  ],
  async run(args, context) {
    const { cluster } = context;
    const { file, encoding, service } = args;
    const destination = destinationOf(args, cluster);
    const options = { ...readingFrom(args), encoding, service, fromStart: args['from-start'] === true };
    const collection = new Collection(cluster, destination?.name ?? 'standard output', options);
    let printing: Iterable<Output> | undefined;
    try {
      const batches = collection.batches(inputsFrom(file, encoding, context));
      if (destination) return await deliverAll(batches, destination);
      printing = await printAll(batches, () => collection.close());
      return printing;
    } finally {
      if (!printing) collection.close();
    }
  },
});
