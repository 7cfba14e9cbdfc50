import type { Match, Persona } from '../../core/lookup.ts';
import type { Word } from '../../core/words.ts';
import { commandHelp, groupHelp } from './help.ts';

// What has to be known of a line before its parameters are parsed.

function isHelpFlag(word: Word | undefined): boolean {
  return /^(--?h|--?help|help)$/i.test(word?.text ?? '');
}

/** maprcli takes -json before the command's words as well. What follows `--` is no flag, so they stay before it. */
export function withLeadingFlagsLast(words: readonly Word[]): readonly Word[] {
  const leading = /^--?(?:(cluster|profile)|(json|yaml|noheader|long|profile=.*))$/i;
  const [, withValue, alone] = leading.exec(words[0]?.text ?? '') ?? [];
  if (!withValue && !alone) return words;
  const count = withValue ? 2 : 1;
  const rest = withLeadingFlagsLast(words.slice(count));
  const end = rest.findIndex(({ text, isQuoted }) => text === '--' && !isQuoted);
  return rest.toSpliced(end < 0 ? rest.length : end, 0, ...words.slice(0, count));
}

/** A typo in the flags is reported in the form asked for. */
export function formatIn(words: readonly Word[]): string | undefined {
  const unquoted = words.filter(({ isQuoted }) => !isQuoted);
  const end = unquoted.findIndex(({ text }) => text === '--');
  return unquoted
    .slice(0, end < 0 ? undefined : end)
    .flatMap(({ text }) => /^--?(json|yaml)$/i.exec(text)?.[1]?.toLowerCase() ?? [])[0];
}

/** For words that name no command. */
export function helpAskedFor(
  persona: Persona,
  { group, wordsUsed }: Match,
  words: readonly Word[],
  columns: number,
): string[] | undefined {
  if (words.length > 0 && !isHelpFlag(words[wordsUsed])) return undefined;
  // As in `hadoop mfs -help ls`.
  const topic = group.find((each) => each.words[wordsUsed] === words[wordsUsed + 1]?.text.replace(/^-?/, '-'));
  return topic?.dialect === 'hadoop' ? commandHelp(persona, topic, columns) : groupHelp(persona, group, columns);
}
