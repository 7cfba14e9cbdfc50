const daily = (time: number, retain: string): object => ({ frequency: 'daily', time, retain });
const weekly = (retain: string): object => ({ frequency: 'weekly', date: 'sun', time: 0, retain });
const monthly = (retain: string): object => ({ frequency: 'monthly', date: '1', time: 0, retain });

export const BUILT_IN: Readonly<Record<string, readonly object[]>> = {
  'Critical data': [{ frequency: 'hourly', retain: '24h' }, daily(0, '7d'), weekly('12w')],
  'Important data': [daily(6, '24h'), daily(12, '24h'), daily(18, '24h'), daily(0, '7d'), weekly('4w'), monthly('2m')],
  'Normal data': [daily(0, '7d'), weekly('4w'), monthly('2m')],
};

/** The id of the schedule that has no rules: it offloads a volume once that has grown past a threshold. */
export const AUTOMATIC_TIERING = 4;

export function schedulesSchema(): string {
  const rows = Object.entries(BUILT_IN).map(([name, rules]) => `('${name}', NULL, '${JSON.stringify(rules)}')`);
  return `
  CREATE TABLE schedules (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, description TEXT, rules TEXT NOT NULL) STRICT;
  INSERT INTO schedules (name, description, rules) VALUES ${rows.join(', ')},
    ('Automatic Tiering Scheduler', 'Offloads a volume whenever its local data has passed its threshold', '[]');
  CREATE TABLE schedule_runs (
    volumeId INTEGER NOT NULL,
    setting TEXT NOT NULL,
    ran INTEGER NOT NULL,
    PRIMARY KEY (volumeId, setting)
  ) STRICT, WITHOUT ROWID;`;
}
