import { Errno, MaprError } from '../../base/errors.ts';
import { escapeControls } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { loadDocuments } from '../../datasets/documents/load.ts';
import { batchOf } from '../../datasets/documents/staging.ts';
import { encodeDocument } from '../../ojai/document.ts';
import type { Value } from '../../ojai/value.ts';
import { type BulkClient, writeIndexedJson } from '../elasticsearch/client.ts';
import type { Collected } from './collect.ts';
import type { LogEvent } from './events.ts';

export interface Destination {
  /** Each name has offsets of its own. */
  readonly name: string;
  /** Returns a failure for each event that is refused for good, and throws if the others may not have arrived. */
  deliver(events: readonly Collected[]): Promise<MaprError[]>;
}

export function eventJson(event: LogEvent): string {
  return escapeControls(JSON.stringify(event));
}

export function tableDestination({ tables }: Cluster, path: string): Destination {
  return {
    name: path,
    async deliver(events) {
      const documents = events.map(({ id, event }) => new Map<string, Value>([['_id', id], ...Object.entries(event)]));
      const batches = (keepsKeyOrder: boolean) => [
        batchOf(documents.map((each) => encodeDocument(each, keepsKeyOrder).json)),
      ];
      await loadDocuments(tables, { path, ifMissing: { type: 'json' }, isBulk: false, batches });
      return [];
    },
  };
}

/** The two times are whole. A number from a pattern is a DOUBLE, as it is in a table. */
function indexedJson(event: LogEvent): string {
  const fields = Object.entries(event).map(([name, value]): [string, Value] =>
    typeof value === 'number' && (name === 'event_time' || name === '@timestamp')
      ? [name, { type: 'long', value: BigInt(Math.trunc(value)) }]
      : [name, value],
  );
  return writeIndexedJson(new Map(fields));
}

export function elasticsearchDestination(client: BulkClient, index: string): Destination {
  let hasIndex = false;
  return {
    name: `${client.endpoint.url}/${index}`,
    async deliver(events) {
      if (!hasIndex) await client.createIndex(index);
      hasIndex = true;
      const rejections = await client.apply(
        events.map(({ id, event, place }) => ({ index, id, document: indexedJson(event), place })),
      );
      return rejections.map(
        ({ action, status, reason }) =>
          new MaprError(Errno.invalid, `Elasticsearch refused the event with ${status} ${reason}`, {
            place: action.place,
            hint: 'the others were stored; mend the mapping or the pattern, and run it again with --from-start',
          }),
      );
    },
  };
}
