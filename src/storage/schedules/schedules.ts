// Stores the schedules for snapshots, mirrors and offloads, and works out when each is due for a volume.
import { isAhead, latestReached } from '../../base/clock.ts';
import { Errno, invalid, MaprError } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import type { Identity } from '../access/caller.ts';
import type { VolumeRecord } from '../volumes/catalog.ts';
import { SCHEDULE_SETTINGS, type ScheduleSetting } from '../volumes/settings.ts';
import type { Volumes } from '../volumes/volumes.ts';
import { lastFiring, parseRetention, type Rule } from './rules.ts';

export interface Schedule {
  readonly id: number;
  readonly name: string;
  readonly description: string | null;
  readonly rules: readonly Rule[];
}

/** One due run of a schedule. Several missed runs count as one. */
export interface Firing {
  readonly at: number;
  /** The longest retention among the rules that fired. Undefined means for ever. */
  readonly retainMs: number | undefined;
}

type ScheduleRow = Omit<Schedule, 'rules'> & { rules: string };

function fromRow(row: ScheduleRow): Schedule {
  return { ...row, rules: JSON.parse(row.rules) as Rule[] };
}

/** A run under a clock that is set ahead is recorded separately, so that the schedule still runs at the real time. */
function runName(setting: ScheduleSetting, at: number): string {
  return isAhead(at) ? `${setting} ahead` : setting;
}

/** A cluster's schedules, and when each last ran for each volume. */
export class Schedules {
  constructor(private readonly cluster: Volumes) {}

  list(): Schedule[] {
    return this.cluster.catalog.db.all<ScheduleRow>('SELECT * FROM schedules ORDER BY id').map(fromRow);
  }

  require(id: number): Schedule {
    const row = this.cluster.catalog.db.get<ScheduleRow>('SELECT * FROM schedules WHERE id = @id', { id });
    if (row) return fromRow(row);
    throw new MaprError(Errno.notFound, `No such schedule: ${id}`, { hint: '"schedule list" shows their ids' });
  }

  usersOf({ id }: Schedule): VolumeRecord[] {
    return this.cluster.catalog.list().filter(({ settings }) => SCHEDULE_SETTINGS.some((key) => settings[key] === id));
  }

  create(identity: Identity, name: string, rules: readonly Rule[]): void {
    this.change(identity, () => this.save(null, name, rules));
  }

  modify(identity: Identity, id: number, change: Partial<Pick<Schedule, 'name' | 'rules'>>): void {
    this.change(identity, () => {
      const { name, rules } = { ...this.requireOwn(id), ...change };
      this.save(id, name, rules);
    });
  }

  remove(identity: Identity, id: number): void {
    this.change(identity, () => {
      const [user] = this.usersOf(this.requireOwn(id));
      if (user) {
        throw new MaprError(Errno.busy, `schedule ${id} is in use by volume ${user.name}`, {
          hint: 'give the volume another schedule, or 0 for none',
        });
      }
      this.cluster.catalog.db.run('DELETE FROM schedules WHERE id = @id', { id });
    });
  }

  /** Runs `work` if the schedule is due. It stays due until `work` has succeeded. */
  runIfDue<T>(record: VolumeRecord, setting: ScheduleSetting, now: number, work: (firing: Firing) => T[]): T[] {
    const firing = this.firing(record, setting, now);
    if (!firing) return [];
    const results = work(firing);
    const run = { volumeId: record.id, setting: runName(setting, firing.at), at: firing.at };
    this.cluster.changeCatalog(({ db }) => db.run('REPLACE INTO schedule_runs VALUES (@volumeId, @setting, @at)', run));
    return results;
  }

  /** Returns the run that has come due since the schedule last ran for the volume, or since it was set. */
  private firing(
    { id: volumeId, settings, created }: VolumeRecord,
    setting: ScheduleSetting,
    now: number,
  ): Firing | undefined {
    const id = settings[setting];
    if (!id) return undefined;
    const sql = 'SELECT ran FROM schedule_runs WHERE volumeId = @volumeId AND setting = @setting';
    const runs = [...new Set([setting, runName(setting, now)])].flatMap(
      (name) => this.cluster.catalog.db.get<{ ran: number }>(sql, { volumeId, setting: name })?.ran ?? [],
    );
    const marks = [...runs, settings.scheduledSince?.[setting] ?? created];
    const after = Math.max(0, ...marks.filter((mark) => mark <= latestReached(now)));
    const fired = this.require(id).rules.flatMap((rule) => {
      const at = lastFiring(rule, after, now);
      return at === undefined
        ? []
        : { at, retainMs: rule.retain === '0' ? Number.POSITIVE_INFINITY : parseRetention(rule.retain) };
    });
    if (fired.length === 0) return undefined;
    const retainMs = Math.max(...fired.map((each) => each.retainMs));
    return { at: Math.max(...fired.map(({ at }) => at)), retainMs: Number.isFinite(retainMs) ? retainMs : undefined };
  }

  private change(identity: Identity, work: () => void): void {
    this.cluster.requireClusterAction(identity, 'fc');
    this.cluster.changeCatalog(work);
  }

  private requireOwn(id: number): Schedule {
    const schedule = this.require(id);
    if (schedule.rules.length > 0) return schedule;
    throw new MaprError(Errno.notPermitted, `${schedule.name} cannot be changed or removed`, {
      hint: 'create a schedule of your own',
    });
  }

  private save(id: number | null, name: string, rules: readonly Rule[]): void {
    if (!/^[^\p{Cc}]{1,255}$/u.test(name) || name.trim() === '')
      throw invalid(`${quote(name)} is not a schedule name`, 'use up to 255 characters');
    if (this.list().some((other) => other.name === name && other.id !== id)) {
      throw new MaprError(Errno.exists, `Schedule ${quote(name)} already exists`, { hint: 'choose another name' });
    }
    this.cluster.catalog.db.run('REPLACE INTO schedules VALUES (@id, @name, NULL, @rules)', {
      id,
      name,
      rules: JSON.stringify(rules),
    });
  }
}
