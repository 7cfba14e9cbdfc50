import { Errno, MaprError } from '../src/base/errors.ts';
import { didYouMean } from '../src/base/suggest.ts';
import { quote } from '../src/base/text.ts';
import { defineCommand, param } from '../src/core/command.ts';
import { commaList, text } from '../src/core/param-types.ts';
import { parseLooseJson } from '../src/formats/loose-json.ts';
import { Config } from '../src/storage/node/config.ts';
import { loggedIn } from './shared/cluster.ts';

function parseValues(typed: string): Map<string, string> {
  return new Map(Object.entries(parseLooseJson(typed, '{', 1, '{"mapr.smtp.port":"465"}') as Record<string, string>));
}

export const configSave = defineCommand({
  dialect: 'maprcli',
  words: ['config', 'save'],
  summary: 'Save settings of the cluster',
  details:
    'cldb.volumes.default.replication, cldb.volumes.default.min.replication and cldb.default.volume.topology give ' +
    'new volumes their defaults. maprlite.mirror.throttle.kbps is the rate of a throttled mirror.',
  params: {
    values: param({ placeholder: 'json', isJson: true, parse: parseValues }, 'An object of names and values', {
      required: true,
      recorded: true,
    }),
  },
  examples: [[`config save -values '{"cldb.volumes.default.replication":"1"}'`]],
  run: ({ values }, { cluster }) => new Config(cluster.volumes).save(cluster.caller, values),
});

export const configLoad = defineCommand({
  dialect: 'maprcli',
  words: ['config', 'load'],
  summary: 'Show settings of the cluster, as one row',
  readOnly: true,
  params: { keys: param(commaList(text('key')), 'The settings to show; by default all') },
  examples: [['config load -keys mapr.targetversion -json']],
  run({ keys }, context) {
    const all = new Config(loggedIn(context).cluster).load();
    const valueAt = (key: string): string => {
      const value = all.get(key);
      if (value !== undefined) return value;
      const hint = didYouMean(key, [...all.keys()], '"config load -json" shows the settings');
      throw new MaprError(Errno.notFound, `No such setting: ${quote(key)}`, { hint });
    };
    return { kind: 'rows', rows: [Object.fromEntries(keys?.map((key) => [key, valueAt(key)]) ?? all)] };
  },
});
