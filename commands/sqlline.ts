import { argsOf, defineCommand, param } from '../src/core/command.ts';
import { failsUnless } from '../src/core/output.ts';
import { choice, hostPath, text } from '../src/core/param-types.ts';
import { encodingParam, textSource } from './shared/encoding.ts';
import { runBatch } from './sqlline/bang-commands.ts';
import { connect } from './sqlline/connect.ts';
import { SQLLINE } from './sqlline/language.ts';
import { LOCAL_URL, sqlMemory } from './sqlline/memory.ts';
import { DEFAULT_PROPERTIES, PROPERTIES } from './sqlline/properties.ts';

export const sqlline = defineCommand({
  dialect: 'sqlline',
  words: ['sqlline'],
  summary: "Open Drill's shell, or run its statements from standard input, a file or an argument",
  details:
    'A failure under -e or -f ends the run with status 2. From standard input the run goes on, and the status is 0.',
  only: 'outside-shell',
  params: {
    u: param(text('url'), 'The address, which may end with ;schema=dfs.tmp; no host is contacted', {
      default: LOCAL_URL,
    }),
    n: param(text('user'), 'The name that USER gives; the rights stay your own'),
    p: param(text('password'), 'As with an embedded Drill, any password is taken', { secret: true }),
    d: param(choice('org.apache.drill.jdbc.Driver'), "The driver; only Drill's is taken"),
    e: param(text('sql'), 'Run these statements and leave', {
      aliases: ['q'],
      many: true,
      conflicts: ['f', 'encoding'],
    }),
    f: param(hostPath, 'Run the statements in this file and leave', { aliases: ['run'] }),
    encoding: encodingParam,
    ...PROPERTIES,
  },
  unsupported: `w log ac ch autoCommit autoSave color colorScheme dateFormat escapeOutput fastConnect historyFile
    incremental isolation maxHeight numberFormat rowLimit showNestedErrs showTypes showWarnings timeFormat timeout
    timestampFormat`.split(/\s+/),
  examples: [[`sqlline -u ${LOCAL_URL} --silent=true --outputformat=csv -e 'SHOW FILES IN dfs.root'`]],
  async run(args, context) {
    const { host, session } = context;
    sqlMemory(session).properties = { ...DEFAULT_PROPERTIES, outputformat: 'table', ...argsOf(PROPERTIES, args) };
    connect(context, args.u, args.n);
    const inArguments = args.e?.map((sql) => ({ name: '-e', size: undefined, read: () => [Buffer.from(sql)] }));
    const batches = args.f === undefined ? inArguments : [textSource(args.f, args.encoding, host)];
    if (!batches && args.encoding) await host.runScript(textSource(undefined, args.encoding, host), SQLLINE);
    else if (!batches) await host.openShell(SQLLINE);
    for (const source of batches ?? [])
      if (!session.state.hasEnded && !(await runBatch(context, source, SQLLINE))) return failsUnless(false);
    return [];
  },
});
