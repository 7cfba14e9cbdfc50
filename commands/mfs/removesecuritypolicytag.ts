import { removing } from '../shared/policy-tags.ts';
import { tagCommand } from './shared/tags.ts';

export const mfsRemoveTags = tagCommand('-removesecuritypolicytag', 'Remove policy tags from paths', (tags, cluster) =>
  removing(cluster, tags),
);
