import type { Command } from '../src/core/command.ts';
import { COMMANDS } from './index.ts';

/**
 * At least those commands that match the most of these words. The build puts a table in its place, so that a command
 * loads only its own file.
 */
export function candidatesFor(_words: readonly string[]): readonly Command[] {
  return COMMANDS;
}
