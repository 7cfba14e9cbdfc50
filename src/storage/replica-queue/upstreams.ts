// The receiving side of replication. An upstream record authorises one source to write to a replica.
import type { Identity, Principal } from '../access/caller.ts';
import type { Database } from '../sqlite/database.ts';
import type { VolumeWrite } from '../volumes/volume.ts';

/** An identity that can be stored and sent. */
export interface Actor {
  readonly user: Principal;
  readonly groups: readonly Principal[];
}

export function actorOf(identity: Identity): Actor {
  return { user: identity.user, groups: identity.groups() };
}

export function identityOfActor({ user, groups }: Actor): Identity {
  return { user, groups: () => groups };
}

export interface UpstreamDefinition {
  readonly idx: number;
  readonly cluster: string;
  readonly path: string;
  /** Absent until a source in another home first delivers. */
  readonly uuid?: string | undefined;
  /** The topic, if the source is a table that feeds a changelog. */
  readonly topic?: string | undefined;
  /** The user who authorised the source. Its changes are written in that user's name. */
  readonly actor: Actor;
}

/** A replica's permission for one source to write to it. */
export interface Upstream extends UpstreamDefinition {
  readonly id: number;
  /** The last bucket that was applied. It commits with the bucket, so a duplicate is recognised. */
  readonly applied: number;
}

export function upstreamsOf(db: Database, target: string): Upstream[] {
  const sql = 'SELECT id, applied, definition FROM upstreams WHERE target = @target ORDER BY id';
  return db
    .all<{ id: number; applied: number; definition: string }>(sql, { target })
    .map(({ definition, ...row }) => ({ ...(JSON.parse(definition) as UpstreamDefinition), ...row }));
}

export function addUpstream({ db }: VolumeWrite, target: string, given: Omit<UpstreamDefinition, 'idx'>): void {
  const idx = Math.max(0, ...upstreamsOf(db, target).map((upstream) => (upstream.topic ? 0 : upstream.idx))) + 1;
  db.run('INSERT INTO upstreams (target, applied, definition) VALUES (@target, 0, @definition)', {
    target,
    definition: JSON.stringify({ ...given, idx }),
  });
}

export function saveUpstream({ db }: VolumeWrite, { id, applied, ...definition }: Upstream): void {
  db.run('UPDATE upstreams SET applied = @applied, definition = @definition WHERE id = @id', {
    id,
    applied,
    definition: JSON.stringify(definition),
  });
}

export function removeUpstream({ db }: VolumeWrite, { id }: Upstream): void {
  db.run('DELETE FROM upstreams WHERE id = @id', { id });
}
