import { adding } from '../shared/access/tagging.ts';
import { tagCommand } from './shared/tags.ts';

export const mfsAddTags = tagCommand('-addsecuritypolicytag', 'Add policy tags to paths', adding);
