import { invalid } from '../../base/errors.ts';
import { quote } from '../../base/text.ts';
import { STICKY } from './mode.ts';

export type ModeChange = (mode: number, isDirectory: boolean) => number;

const CLASSES: Readonly<Record<string, number>> = { u: 0o700, g: 0o70, o: 0o7 | STICKY, a: 0o777 | STICKY };
const LETTERS: Readonly<Record<string, number>> = { r: 0o444, w: 0o222, x: 0o111, t: STICKY };

function union(letters: string, bits: Readonly<Record<string, number>>): number {
  return [...letters].reduce((all, letter) => all | (bits[letter] ?? 0), 0);
}

/** Reads chmod's modes: `750`, `1777`, `u+x,go-w`, `a=rX`. */
export function parseModeChange(text: string): ModeChange {
  if (/^0?[01]?[0-7]{3}$/.test(text)) return () => Number.parseInt(text, 8);
  const steps = text.split(',').flatMap((clause) => {
    const [, who, actions] = /^([ugoa]*)((?:[-+=][rwxXt]*)+)$/.exec(clause) ?? [];
    if (!actions) throw invalid(`${quote(text)} is not a mode`, 'write it as 750, 1777 or u+x,go-w');
    return actions.split(/(?=[-+=])/).map((action) => ({ reach: union(who || 'a', CLASSES), action }));
  });
  return (start, isDirectory) =>
    steps.reduce((mode, { reach, action }) => {
      const isSearchable = isDirectory || (mode & 0o111) !== 0;
      const bits = reach & union(isSearchable ? action.replace('X', 'x') : action, LETTERS);
      if (action.startsWith('-')) return mode & ~bits;
      return (action.startsWith('=') ? mode & ~reach : mode) | bits;
    }, start);
}
