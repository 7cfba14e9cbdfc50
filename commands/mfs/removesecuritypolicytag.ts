import { removing } from '../shared/access/tagging.ts';
import { tagCommand } from './shared/tags.ts';

export const mfsRemoveTags = tagCommand('-removesecuritypolicytag', 'Remove policy tags from paths', (tags, cluster) =>
  removing(cluster, tags),
);
