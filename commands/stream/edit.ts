import { argsOf, defineCommand } from '../../src/core/command.ts';
import { CREATE_EVENTS, streamPath } from '../shared/stream-params.ts';
import { settingParams } from './shared/settings.ts';

export const streamEdit = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'edit'],
  summary: "Change a stream's settings and permissions",
  params: { path: streamPath, ...settingParams },
  examples: [[CREATE_EVENTS, 'stream edit -path /apps/events -ttl 3600 -compact true']],
  run: (args, { cluster }) => cluster.streams.require(args.path).edit(argsOf(settingParams, args)),
});
