import { hostname } from 'node:os';
import { plural } from '../../base/text.ts';
import { ALL_UNREACHABLE, allLinks, type Link, problemOf } from '../replica-queue/links.ts';
import type { Condition } from '../volumes/alarms.ts';
import type { Volume } from '../volumes/volume.ts';

export const REPLICATION_ALARM = 'VOLUME_ALARM_TABLE_REPL_ERROR';

function troubleOf(link: Link): string | undefined {
  const { fault, rejections = {}, source } = link;
  if (fault) return `changes of ${source.path} are queued: ${fault.Msg}`;
  if (link.isDiverged) return `${source.path}: ${problemOf(link)?.Msg}`;
  const rejected = Object.keys(rejections).length;
  return rejected > 0
    ? `an Elasticsearch index has rejected ${plural(rejected, 'document')} of ${source.path}`
    : undefined;
}

/**
 * A link's alarm holds from a failed delivery until one succeeds, from a rejected document until the index takes a
 * later change of it, and from a restore of its source. Removing the link ends it.
 */
export function linkConditions(volume: Volume): Condition[] {
  return allLinks(volume.db).flatMap((link) => {
    const description = troubleOf(link);
    if (!description) return [];
    return link.fault?.Code === ALL_UNREACHABLE
      ? { name: 'NODE_ALARM_SERVICE_GATEWAY_DOWN', entity: hostname(), description }
      : { name: REPLICATION_ALARM, entity: volume.record().name, description };
  });
}
