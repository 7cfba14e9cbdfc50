import { plural } from '../../base/text.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { allLinks, removeLink } from '../../storage/replica-queue/links.ts';
import { forgetOldVersions } from '../../storage/replica-queue/versions.ts';
import type { Finding } from '../../storage/sqlite/check.ts';
import type { VolumeRecord } from '../../storage/volumes/catalog.ts';
import type { Volume } from '../../storage/volumes/volume.ts';
import { Dataset } from './dataset.ts';
import { drain, stillQueued, waitingLinks } from './delivery.ts';
import { showTarget } from './targets.ts';

/** Forgets old deletes and the links of sources that a restore took away, and leaves an task for each queue that is not empty. */
export function tendLinks(cluster: Cluster, { id, name }: VolumeRecord): string[] {
  const { volumes, caller, clusters } = cluster;
  const volume = volumes.get(id);
  forgetOldVersions(volume.db, caller.now());
  const lost = allLinks(volume.db).filter(({ source }) => !Dataset.at(cluster, source.address));
  for (const link of lost) volume.writeAsSystem(caller, name, (write) => removeLink(write, link));
  for (const link of waitingLinks(volume)) {
    clusters.deferredTasks.push(async () => {
      const outcome = await drain(cluster, volume, link, false);
      if (outcome.error) throw stillQueued(outcome, outcome.error);
      const what = `${plural(outcome.delivered, 'change')} of ${link.source.path}`;
      return outcome.delivered > 0 ? [`${name}@${volumes.clusterName}: delivered ${what} to ${showTarget(link)}`] : [];
    });
  }
  return lost.map((link) => `removed the link to ${showTarget(link)}, whose source is gone`);
}

export const TORN_BUCKET = `NOT json_valid(header) OR bytes <> octet_length(lines)
  OR count <> 1 + bytes - octet_length(replace(lines, char(10), ''))`;

export function* checkLinks({ db }: Volume, cluster: Cluster): Generator<Finding> {
  const count = (rows: string): number => db.one<{ count: number }>(`SELECT count(*) AS count FROM ${rows}`).count;
  const ownerless = count('link_queue WHERE link NOT IN (SELECT id FROM links)');
  if (ownerless > 0) yield { problem: `queued buckets that belong to no link: ${ownerless}` };
  const torn = count(`link_queue WHERE ${TORN_BUCKET}`);
  if (torn > 0) yield { problem: `queued buckets that disagree with their counts: ${torn}` };
  for (const link of allLinks(db)) {
    const { address, path } = link.source;
    if (!Dataset.at(cluster, address))
      yield { problem: `the link from ${path} to ${showTarget(link)} has lost its source`, isHarmless: true };
    else if (link.fault)
      yield { problem: `changes wait for ${showTarget(link)}: ${link.fault.Msg}`, ino: address.ino, isHarmless: true };
  }
}
