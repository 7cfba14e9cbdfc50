// Loads the colours and the text measurement that output to a terminal needs.
import type { ChalkInstance } from 'chalk';
import type { Sink, World } from '../world.ts';
import { highlight } from './highlight.ts';

/** What drawing for people needs. It is loaded only for a terminal or a table. */
export interface Theme {
  readonly chalk: ChalkInstance;
  widthOf(text: string): number;
  highlight(json: string): string;
}

export async function loadTheme(sink: Sink, { env }: World): Promise<Theme> {
  const [{ Chalk }, { default: widthOf }] = await Promise.all([import('chalk'), import('string-width')]);
  const chalk = new Chalk({ level: sink.isTerminal && !env.NO_COLOR && env.TERM !== 'dumb' ? 1 : 0 });
  return { chalk, widthOf, highlight: (json) => highlight(json, chalk) };
}
