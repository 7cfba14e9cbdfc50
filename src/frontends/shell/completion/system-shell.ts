import { basename } from 'node:path';
import { Errno, MaprError } from '../../../base/errors.ts';
import { escapeControls } from '../../../base/text.ts';
import { isHome } from '../../../cluster/home.ts';
import type { Candidate } from '../../../core/language.ts';
import type { Persona } from '../../../core/lookup.ts';
import { Session } from '../../../core/session.ts';
import { settingsOf } from '../../../core/settings.ts';
import type { World } from '../../cli/world.ts';
import { completeLast, type Setting } from './complete.ts';
import { escapeForBash, readSystemLine, type SystemLine } from './system-line.ts';

// The other end of the scripts that `maprlite completion` prints.

const LOCK_TIMEOUT_MS = 200;
/** The COMP_TYPE of a second Tab, which lists the candidates and inserts nothing. */
const BASH_LISTS = '63';

/** A name with no commands to choose from is the one command of that name. */
function commandLineOf([program = '', ...rest]: readonly string[]): [Persona, readonly string[]] {
  const name = basename(program);
  if (name === 'sqlline' || name === 'expandaudit') return ['maprlite', [name, ...rest]];
  return [(['maprcli', 'mapr', 'hadoop', 'hbase'] as const).find((each) => each === name) ?? 'maprlite', rest];
}

/** Each candidate's text is the whole word. */
function candidatesFor({ words }: SystemLine, world: World): Candidate[] {
  const session = new Session(settingsOf(world.env, { lockTimeoutMs: LOCK_TIMEOUT_MS }));
  const setting: Setting = {
    cluster(name) {
      if (!isHome(session.options.home)) throw new MaprError(Errno.notFound, 'there is no home yet');
      // A Tab leaves no audit record.
      return session.cluster(undefined, name).seenBy(session.identity);
    },
    destinations: session.destinations,
    workingDirectory: session.state.workingDirectory,
    isSystemShell: true,
  };
  try {
    const [persona, rest] = commandLineOf(words);
    const earlier = rest.slice(0, -1).map((text) => ({ text }));
    const typed = words.at(-1) ?? '';
    const { start, candidates } = completeLast(setting, persona, earlier, { text: typed });
    return candidates
      .map((candidate) => ({ ...candidate, text: typed.slice(0, start) + candidate.text }))
      .filter(({ text }) => text.startsWith(typed) && text === escapeControls(text));
  } finally {
    session.close();
  }
}

/** Readline replaces `piece`, the part of the word after a quote, a colon or the like, and quotes nothing itself. */
function bashReply({ text, suffix }: Candidate, { words, openQuote, endsInEscape }: SystemLine, piece: string): string {
  const added = escapeForBash(text.slice(words.at(-1)?.length), openQuote);
  const reply = (endsInEscape ? piece.slice(0, -1) : piece) + added;
  if (!openQuote) return reply;
  // It takes a quote at either end of a reply for the word's own.
  const opening = reply.startsWith(openQuote) ? openQuote : '';
  return opening + reply + (suffix || reply.endsWith(openQuote) ? openQuote : '');
}

function replyFor(
  shell: string,
  candidate: Candidate,
  line: SystemLine,
  [piece = '', kind]: readonly string[],
): string {
  if (shell === 'fish') return candidate.text;
  // The mark says whether a space follows.
  const mark = candidate.suffix ? ' ' : '+';
  if (shell === 'bash') return mark + (kind === BASH_LISTS ? candidate.label : bashReply(candidate, line, piece));
  const settled = /^.*[/,=:]/s.exec(line.words.at(-1) ?? '')?.[0] ?? '';
  return mark + candidate.text.slice(settled.length);
}

/** Prints a line for each way to go on from the text before the cursor. */
export function answerTab([shell = '', beforeCursor = '', ...fromBash]: readonly string[], world: World): number {
  try {
    const line = readSystemLine(beforeCursor, shell === 'fish');
    const replies = candidatesFor(line, world).map((candidate) => `${replyFor(shell, candidate, line, fromBash)}\n`);
    world.stdout.write(replies.join(''));
  } catch (error) {
    // A report would land in the middle of the user's line. The command itself will give it.
    if (world.env.MAPRLITE_DEBUG && !(error instanceof MaprError)) throw error;
  }
  return 0;
}
