import { adding } from '../shared/policy-tags.ts';
import { tagCommand } from './shared/tags.ts';

export const mfsAddTags = tagCommand('-addsecuritypolicytag', 'Add policy tags to paths', adding);
