// Finds the command that a line names.
import { COMMANDS } from '../../../commands/index.ts';
import type { Command } from '../../core/command.ts';
import { commandsUnder, type Match, matchWords, type Persona, unknownCommand } from '../../core/lookup.ts';
import type { Word } from '../../core/words.ts';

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

export function unknownCommandIn(persona: Persona, match: Match, words: readonly Word[]): Error {
  return unknownCommand(persona, match, words, COMMANDS);
}
