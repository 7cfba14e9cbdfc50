import { tagCommand } from './shared/tags.ts';

export const mfsSetTags = tagCommand('-setsecuritypolicytag', 'Replace the policy tags of paths', (tags) => () => tags);
