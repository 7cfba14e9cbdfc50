// Formats errors, in maprlite's own layout and in those of maprcli and Hadoop.
import type { Excerpt, MaprError } from '../../../base/errors.ts';
import { mayHoldSecret } from '../../../base/secrets.ts';
import { escapeControls } from '../../../base/text.ts';
import type { Theme } from './theme.ts';

const WIDEST_POINTER = 160;

/** The offending line, cut to the terminal's width, with a caret under the character. */
function pointer({ text, offset }: Excerpt, width: number, { widthOf, chalk }: Theme): string[] {
  const room = Math.max(20, width - 6);
  const lineBefore =
    text
      .slice(Math.max(0, offset - room * 2), offset)
      .split(/[\r\n]/)
      .at(-1) ?? '';
  const lineAfter = text.slice(offset, offset + room * 2).split(/[\r\n]/)[0] ?? '';
  const [before, after] = [[...escapeControls(lineBefore)], [...escapeControls(lineAfter)]];
  const [wholeBefore, wholeAfter] = [before.length, after.length];
  const spaceAfter = Math.min(widthOf(after.join('')), room / 3);
  while (widthOf(before.join('')) > room - spaceAfter) before.shift();
  while (widthOf(before.join('') + after.join('')) > room) after.pop();
  const left = `  ${before.length < wholeBefore ? '…' : ''}${before.join('')}`;
  return [
    `${left}${after.join('')}${after.length < wholeAfter ? '…' : ''}`,
    `${' '.repeat(widthOf(left))}${chalk.red.bold('^')}`,
  ];
}

export function hintLines({ details: { hint } }: MaprError, theme?: Theme): string[] {
  return hint ? [`${theme?.chalk.cyan('hint:') ?? 'hint:'} ${escapeControls(hint)}`] : [];
}

/** One line with the place and the cause, and one with the hint. A terminal also gets a pointer between them. */
export function errorLines(error: MaprError, width: number, theme?: Theme): string[] {
  const { excerpt } = error.details;
  return [
    `${theme?.chalk.red.bold('error:') ?? 'error:'} ${escapeControls(error.description)}`,
    ...(theme && excerpt && !mayHoldSecret(excerpt.text) ? pointer(excerpt, width, theme) : []),
    ...hintLines(error, theme),
  ];
}

/** The place and the hint that follow a vendor's report. An error in a script gets the pointer too. */
export function whereAndHint(error: MaprError, place: string | undefined, width: number, theme?: Theme): string[] {
  const { excerpt } = error.details;
  return [
    ...(place ? [`at ${escapeControls(place)}`] : []),
    ...(theme && excerpt ? pointer(excerpt, Math.min(width, WIDEST_POINTER), theme) : []),
    ...hintLines(error, theme),
  ];
}

export function maprcliError({ id, description }: MaprError): string {
  return `ERROR (${id}) -  ${escapeControls(description)}`;
}

export function hadoopError(commandName: string, { message, details: { place } }: MaprError): string {
  // A fault in an argument is placed by the name of its parameter, which is no path.
  const isPath = place !== undefined && !/^<\w+>/.test(place);
  return escapeControls(`${commandName}: ${isPath ? `\`${place}': ` : ''}${message}`);
}
