// Finds the command that a line names.
import { COMMANDS } from '../../../commands/index.ts';
import type { Command } from '../../core/command.ts';
import { commandsUnder, type Match, matchWords, type Persona, spellingsOf } from '../../core/lookup.ts';
import type { Word } from '../../core/words.ts';

/** Every command under each of its names, wherever it may run. */
export const SPELLINGS: readonly Command[] = spellingsOf(COMMANDS);

export function commandsOf(persona: Persona): Command[] {
  return commandsUnder(persona, COMMANDS);
}

export function findCommand(persona: Persona, typed: readonly Word[], isInShell: boolean): Match {
  const words = typed.map(({ text }) => text);
  return matchWords(
    commandsOf(persona).filter(({ only }) => !isInShell || only !== 'outside-shell'),
    words,
  );
}
