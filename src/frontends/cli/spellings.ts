import { COMMANDS } from '../../../commands/index.ts';
import type { Command } from '../../core/command.ts';
import { spellingsOf } from '../../core/lookup.ts';

/** In a file of its own, since it loads every command. */
export const SPELLINGS: readonly Command[] = spellingsOf(COMMANDS);
