import { invalid } from '../../src/base/errors.ts';
import type { Session } from '../core/context.ts';
import { defineCommand, param } from '../core/declare.ts';
import { say } from '../core/output.ts';
import { boolean, choice } from '../core/types.ts';
import { styleParams, viewType } from '../dbshell/params.ts';

export const jsonOptions = defineCommand({
  dialect: 'dbshell',
  words: ['jsonoptions'],
  scope: 'session',
  summary: 'Set or show how later commands print documents',
  only: 'in-shell',
  params: styleParams,
  examples: [['jsonoptions --pretty true --withtags false']],
  run(args, { session }) {
    const { pretty = session.pretty, withtags: withTags = session.withTags } = args;
    Object.assign(session, { pretty, withTags });
    return Object.keys(args).length > 0
      ? []
      : say(`{"pretty":${pretty}, "withTags":${withTags}}`, { pretty, withTags });
  },
});

/** Whether a table that is made now keeps the order of its keys. */
export function insertionOrderOf({ insertionOrder, lacksTableOptions }: Session): boolean {
  if (!lacksTableOptions) return insertionOrder;
  throw invalid('the last tableoptions failed, so no table is made', 'run tableoptions --insertionorder true or false');
}

export const tableOptions = defineCommand({
  dialect: 'dbshell',
  words: ['tableoptions'],
  scope: 'session',
  summary: 'Set or show the options of the tables that create makes',
  only: 'in-shell',
  params: { insertionorder: param(boolean, 'Keep the keys of documents in the order written, not in byte order') },
  examples: [['tableoptions --insertionorder true', 'create /apps/forms']],
  run({ insertionorder }, { session }) {
    if (insertionorder === undefined) {
      const insertionOrder = insertionOrderOf(session);
      return say(`{"insertionOrder":${insertionOrder}}`, { insertionOrder });
    }
    session.insertionOrder = insertionorder;
    session.lacksTableOptions = false;
    return [];
  },
  afterFailure(session) {
    session.lacksTableOptions = true;
  },
});

export const view = defineCommand({
  dialect: 'dbshell',
  words: ['view'],
  scope: 'session',
  summary: 'Show later results as JSON or as a table',
  only: 'in-shell',
  params: { view: param(viewType, 'The view; alone, the command shows the current one', { operand: 'only' }) },
  examples: [['view table']],
  run(args, { session }) {
    session.view = args.view ?? session.view;
    return args.view ? [] : say(session.view, { view: session.view });
  },
});

export const debug = defineCommand({
  dialect: 'dbshell',
  words: ['debug'],
  scope: 'session',
  summary: 'Show the SQL that later commands run',
  only: 'in-shell',
  params: {
    state: param(choice('on', 'off', 'true', 'false'), 'Alone, the command shows the current state', {
      operand: 'only',
    }),
  },
  examples: [['debug on']],
  run({ state }, { session }) {
    if (state) session.tracesSql = state === 'on' || state === 'true';
    return say(`Debug is ${session.tracesSql ? 'on' : 'off'}.`, { debug: session.tracesSql });
  },
});
