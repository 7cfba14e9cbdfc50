// The stored records of replication links. A link connects a source table or stream to one replica, changelog or
// Elasticsearch index. Its pending changes are in queue.ts, and src/services/replication delivers them.
import type { Database } from '../sqlite/database.ts';
import type { Volume, VolumeWrite } from '../volumes/volume.ts';
import type { Volumes } from '../volumes/volumes.ts';
import { nextStamp } from './queue.ts';

export type LinkKind = 'replica' | 'changelog' | 'elasticsearch';

/** The names that lead to a field; in a binary table, a family and perhaps a qualifier. */
export type LinkColumn = readonly string[];

/** The keys are maprcli's flags, and they are stored, so none may be renamed. */
export interface LinkOptions {
  readonly paused: boolean;
  readonly synchronous: boolean;
  readonly throttle: boolean;
  readonly networkencryption: boolean;
  readonly networkcompression: 'off' | 'lzf' | 'lz4' | 'zlib';
  readonly columns?: readonly LinkColumn[] | undefined;
  readonly directcopy?: boolean;
}

/** Identifies a table or a stream in a way that survives a rename. */
export interface Address {
  readonly volumeId: number;
  readonly ino: number;
  readonly uuid: string;
}

/** For Elasticsearch, `cluster` is the server's URL, `path` the index and `part` the type. */
export interface LinkTarget {
  readonly cluster: string;
  /** The target's path when the link was created. */
  readonly path: string;
  /** The topic of a changelog. */
  readonly part?: string | undefined;
  readonly address?: Address;
  /** The login to Elasticsearch, which is never shown. */
  readonly authorization?: string | undefined;
}

export interface LinkDefinition extends LinkOptions {
  readonly kind: LinkKind;
  readonly idx: number;
  /** The source, with the path that it had when the link was created. */
  readonly source: { readonly cluster: string; readonly path: string; readonly address: Address };
  readonly target: LinkTarget;
  /** Where the copy of existing data ends in the queue, and how many changes it has. */
  readonly copy?: { readonly through: number; readonly count: number };
  /** A restore or a repair has left the source and the other end with different data. */
  readonly isDiverged?: boolean;
  /** The divergence comes from a repair. */
  readonly wasRepaired?: boolean;
  /** Whether Elasticsearch has been asked to create the index. */
  readonly hasIndex?: boolean;
  /** How many changes Elasticsearch has rejected. */
  readonly rejected?: number;
  /** The latest documents that Elasticsearch rejected. Each key is a hash of an id, and its value the id and reason. */
  readonly rejections?: Readonly<Record<string, string>>;
}

/** Why the last delivery failed, in the vendor's field names. */
export interface LinkFault {
  readonly Code: string;
  readonly Host: string;
  readonly Msg: string;
}

export const ALL_UNREACHABLE = 'ErrAllGatewaysUnreachable';

/** A link from one table or stream to one replica, changelog or index. */
export interface Link extends LinkDefinition {
  readonly id: number;
  readonly fault: LinkFault | undefined;
}

/** Returns the problem to show for a link: its last failure, or else the divergence of its two ends. */
export function problemOf({ fault, isDiverged, wasRepaired, target }: Link): LinkFault | undefined {
  if (fault || !isDiverged) return fault;
  const [Code, cause] = wasRepaired
    ? ['ErrSourceRepaired', "a repair of the source's volume lost data or queued changes, so the other end may differ"]
    : ['ErrSourceRestored', 'the source was restored from a snapshot, and the other end was not'];
  return { Code, Host: target.cluster, Msg: `${cause}; remove the link and set it up again` };
}

type LinkRow = { id: number; definition: string; fault: string | null };

function fromRow({ id, definition, fault }: LinkRow): Link {
  return {
    ...(JSON.parse(definition) as LinkDefinition),
    id,
    fault: fault === null ? undefined : (JSON.parse(fault) as LinkFault),
  };
}

export function linksOf(db: Database, source: string): Link[] {
  return db.all<LinkRow>('SELECT * FROM links WHERE source = @source ORDER BY id', { source }).map(fromRow);
}

export function allLinks(db: Database): Link[] {
  return db.all<LinkRow>('SELECT * FROM links ORDER BY id').map(fromRow);
}

/** Whether anything in a volume is a source or a replica. */
export function isReplicated(db: Database): boolean {
  return db.get('SELECT 1 FROM links UNION ALL SELECT 1 FROM upstreams') !== undefined;
}

export function readLink(db: Database, id: number): Link | undefined {
  const row = db.get<LinkRow>('SELECT * FROM links WHERE id = @id', { id });
  return row && fromRow(row);
}

export function saveLink(db: Database, { id, fault, ...definition }: Link): void {
  db.run('REPLACE INTO links VALUES (@id, @source, @definition, @fault)', {
    id,
    source: definition.source.address.uuid,
    definition: JSON.stringify(definition),
    fault: fault ? JSON.stringify(fault) : null,
  });
}

export function addLink(write: VolumeWrite, definition: Omit<LinkDefinition, 'idx'>): Link {
  const others = linksOf(write.db, definition.source.address.uuid).filter(({ kind }) => kind === definition.kind);
  const idx = Math.max(0, ...others.map((link) => link.idx)) + 1;
  const link = { ...definition, idx, id: nextStamp(write), fault: undefined };
  saveLink(write.db, link);
  return link;
}

export function setFault(db: Database, { id }: Link, fault: LinkFault | undefined): void {
  db.run('UPDATE links SET fault = @fault WHERE id = @id', { id, fault: fault ? JSON.stringify(fault) : null });
}

/** Removes a link and its queue. */
export function removeLink({ db }: VolumeWrite, { id }: Link): void {
  const dropped = db.run('DELETE FROM link_queue WHERE link = @id', { id });
  db.run('DELETE FROM links WHERE id = @id', { id });
  if (dropped > 0) db.shrink();
}

/** Removes the outgoing and incoming replication state of a deleted table or stream. */
export function dropLinks(write: VolumeWrite, uuid: string): void {
  for (const link of linksOf(write.db, uuid)) removeLink(write, link);
  write.db.run('DELETE FROM upstreams WHERE target = @uuid', { uuid });
  write.db.run('DELETE FROM row_versions WHERE owner = @uuid', { uuid });
}

/** Called before a volume gets a link, so that a gateway need not open every volume to find the queues. */
export function markLinked({ cluster, id }: Volume): void {
  cluster.changeCatalog(({ db }) => db.run('INSERT OR IGNORE INTO linked_volumes VALUES (@id)', { id }));
}

export function linkedVolumes(cluster: Volumes): Volume[] {
  const rows = cluster.catalog.db.all<{ id: number }>('SELECT id FROM linked_volumes JOIN volumes USING (id)');
  return rows.filter(({ id }) => cluster.catalog.byId(id)).map(({ id }) => cluster.get(id));
}

export const USUAL_OPTIONS: LinkOptions = {
  paused: false,
  synchronous: false,
  throttle: false,
  networkencryption: false,
  networkcompression: 'lz4',
};
