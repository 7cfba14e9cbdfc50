import { Errno, invalid, MaprError } from '../../base/errors.ts';
import type { Cluster } from '../../cluster/cluster.ts';
import { auditedLook, ifRefused } from '../../storage/files/auditing.ts';
import {
  actorOf,
  addUpstream,
  removeUpstream,
  saveUpstream,
  type Upstream,
  upstreamsOf,
} from '../../storage/replica-queue/upstreams.ts';
import { Dataset, noSuchDataset, type Place, requireType, showPlace } from './dataset.ts';
import { Tickets } from './gateway/tickets.ts';

export interface SourceName extends Place {
  readonly uuid?: string | undefined;
}

function nounOf({ node }: Dataset): string {
  return node.inode.kind;
}

/** A source is known by its UUID once that has been seen, so a new table at its path is a stranger. */
function matching(replica: Dataset, source: SourceName, topic?: string): Upstream | undefined {
  return upstreamsOf(replica.volume.db, replica.uuid).find(
    (each) =>
      each.topic === topic &&
      each.cluster === source.cluster &&
      (each.uuid && source.uuid ? each.uuid === source.uuid : each.path === source.path),
  );
}

export function findUpstream(replica: Dataset, source: SourceName, topic?: string): Upstream {
  const upstream = matching(replica, source, topic);
  if (upstream) return upstream;
  throw new MaprError(Errno.notPermitted, `${showPlace(source)} is not one of its upstreams`, {
    place: showPlace(replica.name),
    hint: `allow it with "${nounOf(replica)} upstream add -path ${replica.path} -upstream ${showPlace(source)}"`,
  });
}

export function refuseSelf({ uuid, path }: Dataset, otherUuid: string | undefined): void {
  if (uuid === otherUuid) throw invalid('it cannot be a replica of itself', 'name another path').within(path);
}

/** Lets a source write to a replica in the caller's name. A changelog's topic needs only the right to produce. */
export function admit(replica: Dataset, source: SourceName, topic?: string): void {
  refuseSelf(replica, source.uuid);
  const audit = replica.content.audit('DB_UPSTREAMADD');
  ifRefused(audit, () =>
    replica.volume.write(replica.caller, replica.path, (write) => {
      audit?.changed();
      if (topic === undefined) replica.requireManager();
      const actor = actorOf(replica.caller);
      const known = matching(replica, source, topic);
      if (known) saveUpstream(write, { ...known, ...source, actor });
      else addUpstream(write, replica.uuid, { ...source, topic, actor });
    }),
  );
}

/** A source in another home cannot be looked at from here, and is known by its path until it first delivers. */
export function addUpstreamAt(home: Cluster, replica: Dataset, place: Place): void {
  const isRemote = new Tickets(replica.volume.cluster).issuedTo(place.cluster) !== undefined;
  const source = isRemote ? undefined : Dataset.find(home.other(place.cluster), place.path);
  if (!isRemote && !source) throw noSuchDataset(place, replica.type, 'name the source that is to write here');
  if (source) requireType(source.name, replica.type);
  const name = { ...place, ...(source && { uuid: source.uuid }) };
  ifRefused(replica.content.audit('DB_UPSTREAMADD'), () =>
    replica.manage(() => {
      if (!matching(replica, name)) return admit(replica, name);
      throw new MaprError(Errno.exists, `${showPlace(place)} is already one of its upstreams`, {
        place: replica.path,
        hint: `see "${nounOf(replica)} upstream list -path ${replica.path}"`,
      });
    }),
  );
}

export function listUpstreams(replica: Dataset): Upstream[] {
  return auditedLook(replica.content.audit('DB_UPSTREAMLIST'), () => readUpstreams(replica));
}

function readUpstreams(replica: Dataset): Upstream[] {
  replica.volume.requireRead(replica.caller, replica.path);
  return upstreamsOf(replica.volume.db, replica.uuid).filter(({ topic }) => topic === undefined);
}

export function removeUpstreamAt(replica: Dataset, place: Place): void {
  replica.change('DB_UPSTREAMREMOVE', (write) => {
    const found = readUpstreams(replica).filter(
      ({ cluster, path }) => cluster === place.cluster && path === place.path,
    );
    for (const upstream of found) removeUpstream(write, upstream);
    if (found.length > 0) return;
    throw new MaprError(Errno.notFound, `${showPlace(place)} is not one of its upstreams`, {
      place: replica.path,
      hint: `see "${nounOf(replica)} upstream list -path ${replica.path}"`,
    });
  });
}
