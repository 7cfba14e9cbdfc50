import type { Syntax } from '../../../commands/core/language.ts';

/** For the terminal's own thread. */
export const SYNTAXES: readonly Syntax[] = [];
