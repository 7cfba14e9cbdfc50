// The cluster-wide audit settings, and the user ids that audit records use.
import type { Principal } from '../access/caller.ts';
import type { Database } from '../sqlite/database.ts';

export interface Switches {
  /** 1 if administration is audited. */
  readonly cluster: number;
  /** 1 if data auditing is allowed. Each volume must still turn it on. */
  readonly data: number;
  readonly retentionDays: number;
  readonly maxSizeGB: number;
  /** The id of the volume that holds the logs, once there is one. */
  readonly logVolume: number | null;
}

/** Invented uids start above any that a system assigns, and below the largest Java int. */
const FIRST_MADE_UID = 2_000_000_000;

export function readSwitches(catalog: Database): Switches {
  return catalog.one('SELECT * FROM audit_switches');
}

export function saveSwitches(catalog: Database, change: Partial<Switches>): void {
  catalog.run(
    `UPDATE audit_switches SET cluster = @cluster, data = @data, retentionDays = @retentionDays,
       maxSizeGB = @maxSizeGB, logVolume = @logVolume`,
    { ...readSwitches(catalog), ...change },
  );
}

/** The number by which records name a user. The catalog remembers it, and makes one for a name with no account. */
export function uidOf(catalog: Database, { name, id }: Principal): number {
  const params = { name, id: id ?? null };
  const stored = (): number | undefined =>
    catalog.get<{ uid: number }>('SELECT uid FROM audit_users WHERE name = @name AND uid = coalesce(@id, uid)', params)
      ?.uid;
  const next = `SELECT max(${FIRST_MADE_UID}, coalesce(max(uid) + 1, 0)) FROM audit_users`;
  const add = (): number =>
    catalog.one<{ uid: number }>(
      `REPLACE INTO audit_users VALUES (coalesce(@id, (${next})), @name) RETURNING uid`,
      params,
    ).uid;
  return stored() ?? catalog.transaction(() => stored() ?? add());
}

export function userWithUid(catalog: Database, uid: number): string | undefined {
  return catalog.get<{ name: string }>('SELECT name FROM audit_users WHERE uid = @uid', { uid })?.name;
}
