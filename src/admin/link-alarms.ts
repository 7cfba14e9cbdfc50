import { hostname } from 'node:os';
import { ALL_UNREACHABLE, allLinks } from '../links/links.ts';
import type { Condition } from '../volumes/alarms.ts';
import type { Volume } from '../volumes/volume.ts';

export const REPLICATION_ALARM = 'VOLUME_ALARM_TABLE_REPL_ERROR';

/** A link's alarm holds from a failed delivery until one succeeds, or the link is removed. */
export function linkConditions(volume: Volume): Condition[] {
  return allLinks(volume.db).flatMap(({ fault, source }) => {
    if (!fault) return [];
    const description = `changes of ${source.path} are queued: ${fault.Msg}`;
    return fault.Code === ALL_UNREACHABLE
      ? { name: 'NODE_ALARM_SERVICE_GATEWAY_DOWN', entity: hostname(), description }
      : { name: REPLICATION_ALARM, entity: volume.record().name, description };
  });
}
