import { upstreamCommands } from '../shared/replica/upstream.ts';

export const {
  add: streamUpstreamAdd,
  list: streamUpstreamList,
  remove: streamUpstreamRemove,
} = upstreamCommands('stream');
