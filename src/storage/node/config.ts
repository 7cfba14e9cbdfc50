import { invalid } from '../../base/errors.ts';
import { compareText, quote } from '../../base/text.ts';
import type { Identity } from '../access/caller.ts';
import { TOPOLOGY_PATH } from '../volumes/names.ts';
import { DEFAULT_SETTINGS } from '../volumes/settings.ts';
import type { SettingsChange, Volumes } from '../volumes/volumes.ts';

/** The release whose commands maprlite follows. */
export const RELEASE = '6.2.0';

const COPIES = { pattern: /^[1-6]$/, wanted: 'a number from 1 to 6', read: Number };
const TOPOLOGY = { pattern: TOPOLOGY_PATH, wanted: 'a path of racks, such as /data', read: String };

/** The settings that give new volumes their defaults. */
const VOLUME_DEFAULTS = [
  { key: 'cldb.volumes.default.replication', setting: 'replication', ...COPIES },
  { key: 'cldb.volumes.default.min.replication', setting: 'minreplication', ...COPIES },
  { key: 'cldb.default.volume.topology', setting: 'topology', ...TOPOLOGY },
] as const;

const MIRROR_RATE = {
  key: 'maprlite.mirror.throttle.kbps',
  usual: '102400',
  pattern: /^[1-9]\d{0,9}$/,
  wanted: 'a number of KB a second',
};

const RECORDED_DEFAULTS = {
  'cldb.balancer.disk.paused': '1',
  'mapr.smtp.port': '25',
  'mapr.smtp.server': '',
  'mapr.smtp.sslrequired': 'false',
  'mapr.targetversion': RELEASE,
  'mfs.db.parallel.copytables': '4',
  'mfs.enable.audit.as.stream': '0',
};

/** A cluster's settings, all of them text. */
export class Config {
  constructor(private readonly cluster: Volumes) {}

  /** In the order of their keys. */
  load(): Map<string, string> {
    const usual = VOLUME_DEFAULTS.map(({ key, setting }): [string, string] => [key, String(DEFAULT_SETTINGS[setting])]);
    const all = new Map([
      ...usual,
      [MIRROR_RATE.key, MIRROR_RATE.usual],
      ...Object.entries(RECORDED_DEFAULTS),
      ...this.saved(),
    ]);
    return new Map([...all].sort(([a], [b]) => compareText(a, b)));
  }

  save(identity: Identity, values: ReadonlyMap<string, string>): void {
    this.cluster.requireClusterAction(identity, 'fc');
    this.cluster.changeCatalog(({ db }) => {
      for (const [key, value] of values) {
        if (!/^\w[\w.-]{0,254}$/.test(key))
          throw invalid(`${quote(key)} is not a setting's name`, 'write it as mapr.smtp.port');
        const rule = [...VOLUME_DEFAULTS, MIRROR_RATE].find((known) => known.key === key);
        if (rule && !rule.pattern.test(value))
          throw invalid(`${quote(value)} is not allowed here`, `give ${rule.wanted}`).within(key);
        db.run('REPLACE INTO config VALUES (@key, @value)', { key, value });
      }
    });
  }

  /** A minimum above the default number of copies gives way to it. */
  volumeDefaults(): SettingsChange {
    const saved = this.saved();
    const chosen: SettingsChange = Object.fromEntries(
      VOLUME_DEFAULTS.flatMap(({ key, setting, read }) => (saved.has(key) ? [[setting, read(saved.get(key))]] : [])),
    );
    const { replication, minreplication } = { ...DEFAULT_SETTINGS, ...chosen };
    return { ...chosen, minreplication: Math.min(replication, minreplication) };
  }

  /** What a throttled mirror takes in. */
  mirrorBytesPerSecond(): number {
    return Number(this.saved().get(MIRROR_RATE.key) ?? MIRROR_RATE.usual) * 1024;
  }

  private saved(): Map<string, string> {
    const rows = this.cluster.catalog.db.all<{ key: string; value: string }>('SELECT * FROM config');
    return new Map(rows.map(({ key, value }) => [key, value]));
  }
}
