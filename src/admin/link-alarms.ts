import { hostname } from 'node:os';
import { plural } from '../base/text.ts';
import { ALL_UNREACHABLE, allLinks } from '../links/links.ts';
import type { Condition } from '../volumes/alarms.ts';
import type { Volume } from '../volumes/volume.ts';

export const REPLICATION_ALARM = 'VOLUME_ALARM_TABLE_REPL_ERROR';

/**
 * A link's alarm holds from a failed delivery until one succeeds, and from a rejected document until the index takes a
 * later change of it. Removing the link ends both.
 */
export function linkConditions(volume: Volume): Condition[] {
  return allLinks(volume.db).flatMap(({ fault, rejections = {}, source }) => {
    const rejected = Object.keys(rejections).length;
    if (!fault && rejected === 0) return [];
    const description = fault
      ? `changes of ${source.path} are queued: ${fault.Msg}`
      : `an Elasticsearch index has rejected ${plural(rejected, 'document')} of ${source.path}`;
    return fault?.Code === ALL_UNREACHABLE
      ? { name: 'NODE_ALARM_SERVICE_GATEWAY_DOWN', entity: hostname(), description }
      : { name: REPLICATION_ALARM, entity: volume.record().name, description };
  });
}
