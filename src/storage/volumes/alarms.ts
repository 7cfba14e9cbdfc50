import type { Database } from '../sqlite/database.ts';

/** The reason for an alarm. */
export interface Condition {
  readonly name: string;
  /** `CLUSTER`, or the name of a node, a volume, a user or a group. */
  readonly entity: string;
  readonly description: string;
  /** For a refused write: the quota, and the bytes in use. The alarm holds until either is eased. */
  readonly quota?: number | null;
  readonly used?: number | null;
}

export interface Alarm extends Condition {
  readonly id: number;
  readonly raised: number;
  readonly cleared: number | null;
  /** 1 if `alarm raise` raised it; then only `alarm clear` clears it. */
  readonly isManual: number;
}

const KEPT_HISTORY = 1000;

/** The alarms that are raised, and the latest of those that were cleared. */
export class Alarms {
  constructor(private readonly db: Database) {}

  raised(): Alarm[] {
    return this.db.all('SELECT * FROM alarms WHERE cleared IS NULL ORDER BY id');
  }

  history(): Alarm[] {
    return this.db.all('SELECT * FROM alarms WHERE cleared IS NOT NULL ORDER BY cleared, id');
  }

  /** One that is already raised keeps its time. */
  raise({ name, entity, description, quota = null, used = null }: Condition, now: number, isManual = false): void {
    this.db.run(
      `INSERT INTO alarms (name, entity, description, quota, used, raised, isManual)
       VALUES (@name, @entity, @description, @quota, @used, @now, @isManual)
       ON CONFLICT (name, entity) WHERE cleared IS NULL
       DO UPDATE SET description = @description, quota = @quota, used = @used, isManual = max(isManual, @isManual)`,
      { name, entity, description, quota, used, now, isManual: Number(isManual) },
    );
  }

  clear(alarms: readonly Alarm[], now: number): void {
    for (const { id } of alarms) this.db.run('UPDATE alarms SET cleared = @now WHERE id = @id', { id, now });
    if (alarms.length === 0) return;
    this.db.run(`DELETE FROM alarms WHERE id IN
      (SELECT id FROM alarms WHERE cleared IS NOT NULL ORDER BY cleared DESC, id DESC LIMIT -1 OFFSET ${KEPT_HISTORY})`);
  }
}
