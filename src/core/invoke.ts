// Runs a declared command, locally or on the cluster of a profile. Every front end goes through here.

import { aceNameCheck } from './ace-names.ts';
import { type Answer, GatheredAnswer } from './answer.ts';
import { type Arguments, parseTexts, textsOf } from './arguments.ts';
import { loggingCall } from './call-log.ts';
import { type Command, type Outputs, outputsOf } from './command.ts';
import { type Context, type Host, NO_TERMINAL } from './context.ts';
import { staysHere } from './destinations.ts';
import { paramsOf } from './flags.ts';
import type { AceContext } from './param-types.ts';
import { callAdmin } from './remote-admin.ts';
import type { Session, Warn } from './session.ts';
import { LocalStore } from './store/local-store.ts';

/** Passes each warning on only once. */
export function withoutRepeats(warn: Warn): Warn {
  const warned = new Set<string>();
  return (text) => {
    if (!warned.has(text)) warn(text);
    warned.add(text);
  };
}

/** The session refuses `cluster` while a profile is active, so a command cannot touch the home by mistake. */
function remoteContext(session: Session, host: Host): Context {
  return {
    get cluster() {
      return session.cluster(host.warn);
    },
    store: session.store(host.warn),
    session,
    host,
  };
}

/**
 * Runs a command, and returns its outputs. Bad arguments are thrown at once, before the promise is made. The caller
 * passes this to `Session.perform`, which does what follows a write.
 */
export function invoke(command: Command, given: Arguments, session: Session, host: Host): Promise<Outputs> {
  const { warn, wordsOf } = host;
  const params = paramsOf(command);
  const typed = textsOf(params, given);
  const isRemote = session.destinations.goesThroughProfile(command, warn);
  const local = () => session.localCluster(warn, command.params.cluster ? undefined : typed.get('cluster')?.[0]);
  const context: AceContext = {
    workingDirectory: session.state.workingDirectory,
    warn,
    isRemote,
    checkName: isRemote ? undefined : (...term) => aceNameCheck(session.options, local)(...term),
  };
  const parsed = Object.entries(parseTexts(command, params, typed, context, wordsOf));
  const args = Object.fromEntries(parsed.filter(([name]) => name in command.params));
  const remote = isRemote ? session.destinations.remote() : undefined;
  async function run(): Promise<Outputs> {
    if (!remote) {
      const cluster = local();
      const store = new LocalStore(cluster);
      return loggingCall(command, typed, cluster, () => command.run(args, { cluster, store, session, host }));
    }
    if (command.usesStore) return outputsOf(await command.run(args, remoteContext(session, host)));
    if (command.dialect === 'maprcli') return callAdmin(command, args, { remote, typed, host });
    throw staysHere(command.words.join(' '), remote.profile.name);
  }
  return run();
}

/** Runs a command to its end for a program. A failure is part of the answer. */
export async function call(
  command: Command,
  given: Arguments,
  session: Session,
  host: Partial<Host> = {},
): Promise<Answer> {
  const answer = new GatheredAnswer();
  const warn = withoutRepeats(answer.warn);
  await session.perform(() => invoke(command, given, session, { ...NO_TERMINAL, ...host, warn }), answer);
  return answer;
}
