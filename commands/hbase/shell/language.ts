import { invalidAt, notSupported } from '../../../src/base/errors.ts';
import { quote } from '../../../src/base/text.ts';
import { ABSENT_VERBS } from '../../../src/core/absent.ts';
import type { Context } from '../../../src/core/context.ts';
import type { Language } from '../../../src/core/language.ts';
import type { Output } from '../../../src/core/output.ts';
import { Arguments } from '../../../src/query/ruby/argument.ts';
import { parseStatement } from '../../../src/query/ruby/parse.ts';
import { complete } from './complete.ts';
import { HBASE_SYNTAX } from './syntax.ts';
import { Shell, shellMemory, type Verb } from './verb.ts';
import { findVerb, helpOf, hintForVerb, isOnTable } from './verbs.ts';

const ASSIGNED_NAME = /^\s*(\w+)\s*=(?![=>])/;
const VERB_NAME = /^(?:\w+\s*=\s*)?(?:\w+\s*\.\s*)?(\w+)/;

function verbOf(statement: string, name: string, at: number, hasReceiver: boolean): Verb {
  const verb = findVerb(name);
  if (!verb && Object.values(ABSENT_VERBS).flat().includes(name))
    throw notSupported(`the command ${quote(name)} is not supported`).with({
      excerpt: { text: statement, offset: at },
    });
  if (!verb) throw invalidAt(statement, at, `unknown command ${quote(name)}`, hintForVerb(name));
  if (hasReceiver && !isOnTable(verb))
    throw invalidAt(statement, at, `a table has no command ${name}`, `write ${name} without the variable`);
  return verb;
}

function run(statement: string, context: Context): Output | undefined {
  const memory = shellMemory(context.session);
  memory.statementsRun++;
  const { target, source } = parseStatement(statement, memory.variables, (...named) => verbOf(statement, ...named));
  if (!('args' in source)) {
    if (target) memory.variables.set(target, source);
    return undefined;
  }
  const verb = source.command;
  if (target && !verb.yieldsTable)
    throw invalidAt(
      statement,
      source.at,
      `a variable cannot keep the result of ${verb.name}`,
      'it keeps a literal, or the table from create or get_table',
    );
  const values = source.receiver ? [source.receiver, ...source.args] : source.args;
  const args = new Arguments(statement, values, `write ${verb.name} ${verb.usage}`.trim());
  const work = verb.read(args, new Shell(context));
  args.end();
  const output = work();
  // A table is kept as its name.
  if (target && values[0]) memory.variables.set(target, values[0]);
  return output;
}

/** After `t = get_table 'typo'`, `t.drop` must not reach the table that `t` held before. */
function runOrUnset(statement: string, context: Context): Output | undefined {
  try {
    return run(statement, context);
  } catch (error) {
    shellMemory(context.session).variables.delete(ASSIGNED_NAME.exec(statement)?.[1] ?? '');
    throw error;
  }
}

export const HBASE: Language = {
  syntax: HBASE_SYNTAX,
  prompts({ session }) {
    const stem = `hbase(main):${String(shellMemory(session).statementsRun + 1).padStart(3, '0')}`;
    return [`${stem}:0> `, `${stem}:1* `];
  },
  run: runOrUnset,
  complete: (before, _after, context) => complete(new Shell(context), before),
  stopsAtFailure: (session) => shellMemory(session).stopsAtFailure,
  failureLines({ description }, statement) {
    const verb = findVerb(VERB_NAME.exec(statement)?.[1] ?? '');
    return [
      '',
      `ERROR: ${description}`,
      '',
      ...(verb ? ['Here is some help for this command:', ...helpOf(verb), ''] : []),
    ];
  },
};
