import { upstreamCommands } from '../shared/replica/upstream.ts';

export const {
  add: tableUpstreamAdd,
  list: tableUpstreamList,
  remove: tableUpstreamRemove,
} = upstreamCommands('table');
