import { invalid, invalidAt, notSupported, within } from '../../src/base/errors.ts';
import { didYouMean } from '../../src/base/suggest.ts';
import { quote } from '../../src/base/text.ts';
import { ABSENT_BANG_COMMANDS } from '../../src/core/absent.ts';
import type { Result } from '../../src/core/command.ts';
import type { Context } from '../../src/core/context.ts';
import type { Language } from '../../src/core/language.ts';
import { failsUnless, type Output } from '../../src/core/output.ts';
import type { Session } from '../../src/core/session.ts';
import { writeHostFile } from '../../src/formats/host-output.ts';
import { type ByteSource, expandTilde, hostFileSource } from '../../src/services/transfer/sources.ts';
import { PRIVATE_HOST_MODE } from '../../src/storage/files/guards.ts';
import { connect, connected } from './connect.ts';
import { sqlMemory } from './memory.ts';
import { PROPERTIES } from './properties.ts';
import { remark, resultOf } from './results.ts';

interface BangCommand {
  /** Its operands. Those in brackets may be left out. */
  readonly usage: string;
  readonly help: string;
  /** Comes before the operands are checked, so that later statements never run as if the line had not been there. */
  before?(session: Session): void;
  run(operands: readonly string[], context: Context, language: Language): Result | Promise<Result>;
}

const asText = (lines: string[]): Output => ({ kind: 'text', lines });

/** Runs statements up to the first failure, and returns whether the run counts as a success. */
export async function runBatch({ host, session }: Context, source: ByteSource, language: Language): Promise<boolean> {
  const memory = sqlMemory(session);
  memory.batchDepth++;
  try {
    return (await host.runScript(source, language)) || memory.properties.force;
  } finally {
    memory.batchDepth--;
  }
}

export function propertyNamed(typed: string): keyof typeof PROPERTIES {
  const names = Object.keys(PROPERTIES) as (keyof typeof PROPERTIES)[];
  const name = names.find((each) => each.toLowerCase() === typed.toLowerCase());
  if (name) return name;
  throw invalid(`unknown property ${quote(typed)}`, didYouMean(typed, names, '!set lists them'));
}

function set([typed, value]: readonly string[], { session, cluster }: Context): Output | undefined {
  const memory = sqlMemory(session);
  if (typed !== undefined && value !== undefined) {
    const name = propertyNamed(typed);
    const context = { workingDirectory: session.state.workingDirectory, warn: cluster.caller.warn };
    memory.properties = {
      ...memory.properties,
      [name]: within(name, () => PROPERTIES[name].type.parse(value, context)),
    };
    return undefined;
  }
  const names = (typed === undefined ? Object.keys(PROPERTIES).sort() : [typed]).map(propertyNamed);
  return asText(names.map((name) => `${name.padEnd(20)}${memory.properties[name] ?? ''}`));
}

function toggleRecord([typed]: readonly string[], { session }: Context): Output[] {
  const memory = sqlMemory(session);
  const { recordFile } = memory;
  if (typed === undefined) {
    if (!recordFile) throw invalid('nothing is being recorded', 'write !record FILE');
    memory.recordFile = undefined;
    return remark(session, 'Recording stopped.');
  }
  if (recordFile) throw invalid(`output is already being saved to ${recordFile}`, 'stop that first, with !record');
  const file = expandTilde(typed);
  // The file is private, since any table may be queried while it is open.
  writeHostFile(file, [], true, PRIVATE_HOST_MODE);
  const told = remark(session, `Saving all output to "${file}". Enter "record" with no arguments to stop it.`);
  memory.recordFile = file;
  return told;
}

const quit: BangCommand = {
  usage: '',
  help: 'Leave the shell',
  before(session) {
    session.state.hasEnded = true;
  },
  run() {},
};

export const BANG_COMMANDS: Readonly<Record<string, BangCommand>> = {
  brief: { usage: '', help: 'Set verbose to false', run: (_, context) => set(['verbose', 'false'], context) },
  close: {
    usage: '',
    help: 'Close the connection, which forgets USE and SET',
    run(_, { session }) {
      connected(session);
      sqlMemory(session).connection = undefined;
    },
  },
  connect: {
    usage: 'URL [USER] [PASSWORD]',
    help: 'Open a new connection in place of the current one',
    before(session) {
      sqlMemory(session).connection = undefined;
    },
    run: ([url = '', user], context) => connect(context, url, user),
  },
  exit: quit,
  help: {
    usage: '',
    help: 'List these commands',
    run: () =>
      asText(Object.entries(BANG_COMMANDS).map(([name, { usage, help }]) => `!${name} ${usage}`.padEnd(32) + help)),
  },
  history: {
    usage: '',
    help: 'List what has run in this shell',
    run: (_, { session }) =>
      asText(sqlMemory(session).history.flatMap((entry, at) => `${at + 1}. ${entry}`.split('\n'))),
  },
  list: {
    usage: '',
    help: 'Show the connection',
    run(_, { session }) {
      const { connection } = sqlMemory(session);
      return asText(
        connection ? ['1 active connection:', ` #0  open     ${connection.url}`] : ['No current connection'],
      );
    },
  },
  outputformat: {
    usage: 'FORMAT',
    help: 'Set the layout of results',
    run: (operands, context) => set(['outputformat', ...operands], context),
  },
  quit,
  record: { usage: '[FILE]', help: 'Copy results to a file on this machine, or stop doing so', run: toggleRecord },
  run: {
    usage: 'FILE',
    help: 'Run the statements in a file on this machine',
    run: async ([file = ''], context, language) =>
      failsUnless(await runBatch(context, hostFileSource(expandTilde(file)), language)),
  },
  set: { usage: '[NAME] [VALUE]', help: 'Set a property, or show properties', run: set },
  tables: {
    usage: '',
    help: 'List the views of the current workspace, or of dfs.tmp',
    run: (_, context) => resultOf(`SHOW TABLES${connected(context.session).workspace ? '' : ' IN dfs.tmp'}`, context),
  },
  verbose: { usage: '', help: 'Set verbose to true', run: (_, context) => set(['verbose', 'true'], context) },
};

/** As in sqlline, the start of a name is enough if only one command has it. */
export function runBangCommand(line: string, context: Context, language: Language): Result | Promise<Result> {
  // A lone semicolon is a value, as in `!set csvDelimiter ;`.
  const words = line
    .slice(1)
    .replace(/(?<=\S);\s*$/, '')
    .matchAll(/"([^"]*)"|'([^']*)'|\S+/g);
  const [typed = '', ...operands] = [...words].map(([word, doubled, single]) => doubled ?? single ?? word);
  if (ABSENT_BANG_COMMANDS.includes(typed.toLowerCase())) throw notSupported(`the command !${typed} is not supported`);
  const names = Object.keys(BANG_COMMANDS);
  const [name = '', other] = names.filter((each) => each.startsWith(typed.toLowerCase()));
  const command = other ? undefined : BANG_COMMANDS[name];
  if (!command)
    throw invalidAt(line, 1, `Unknown command: ${quote(typed)}`, didYouMean(typed, names, '!help lists the commands'));
  command.before?.(context.session);
  const wanted = command.usage.split(' ').filter(Boolean);
  if (operands.length > wanted.length || operands.length < wanted.filter((word) => !word.startsWith('[')).length)
    throw invalid(`Usage: !${name} ${command.usage}`.trim(), 'put a value that holds spaces in quotes');
  return command.run(operands, context, language);
}
