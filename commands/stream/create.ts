import { defineCommand, param } from '../../src/core/command.ts';
import { boolean, path } from '../../src/core/param-types.ts';
import { CREATE_EVENTS, streamPath } from '../shared/stream-params.ts';
import { settingParams } from './shared/settings.ts';

export const streamCreate = defineCommand({
  dialect: 'maprcli',
  words: ['stream', 'create'],
  summary: 'Create a stream',
  params: {
    path: streamPath,
    ...settingParams,
    ischangelog: param(boolean, 'Make it for the changes of tables, and closed to producers'),
    copymetafrom: param(path, 'A stream to copy the settings and ACEs from'),
  },
  examples: [[CREATE_EVENTS], [`${CREATE_EVENTS} -ttl 0 -defaultpartitions 4 -produceperm p -consumeperm p`]],
  run({ path, copymetafrom, ...settings }, { cluster: { streams } }) {
    const model = copymetafrom === undefined ? undefined : streams.require(copymetafrom).read().definition;
    streams.create(path, { ...model, ...settings });
  },
});
