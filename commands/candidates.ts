import type { Command } from './core/declare.ts';
import { COMMANDS } from './index.ts';

/**
 * At least those commands that a line of these words can name. The build puts a table in its place, so that a command
 * loads only its own file.
 */
export function candidatesFor(_words: readonly string[]): readonly Command[] {
  return COMMANDS;
}
