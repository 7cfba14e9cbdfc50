// Records each maprcli command in the CLI and CLDB audit logs.

import { Errno, MaprError } from '../base/errors.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { logCall } from '../services/audit/command-logs.ts';
import { warningOfFailure } from '../storage/audit-outbox/recorder.ts';
import { readSwitches } from '../storage/audit-outbox/switches.ts';
import type { ArgumentTexts } from './arguments.ts';
import { type Command, type Outputs, outputsOf, type Result } from './command.ts';
import type { Output } from './output.ts';

const HIDDEN = '********';
const URL_LOGIN = /(?<=:\/\/)\S*@/g;

type Log = (failures: readonly unknown[]) => void;

function withoutLogins(text: string): string {
  return text.replace(URL_LOGIN, `${HIDDEN}@`);
}

/** Returns the arguments as they were typed, with secrets hidden. */
function argumentsOf(command: Command, typed: ArgumentTexts): Record<string, string> {
  const given: Record<string, string> = {};
  for (const [name, values] of typed) {
    const declared = command.params[name];
    if (declared) given[name] = declared.secret ? HIDDEN : withoutLogins(values.join(' '));
  }
  return given;
}

/** Returns a function that logs the outcome if auditing is on before or after, so that switching it is logged too. */
function watch(command: Command, typed: ArgumentTexts, { volumes, caller, clusters }: Cluster): Log {
  const isOn = (): boolean => readSwitches(volumes.catalog.db).cluster === 1;
  const refersTo = command.params.name?.type.refersTo;
  const namesVolumes = refersTo === 'volume' || refersTo === 'new-volume';
  const namedVolumes = ({ name = '' }: Record<string, string>): number[] =>
    namesVolumes ? name.split(',').flatMap((each) => volumes.catalog.byName(each)?.id ?? []) : [];
  const before = isOn() ? namedVolumes(argumentsOf(command, typed)) : undefined;
  return (failures) => {
    if (!clusters.has(volumes.clusterName) || !(before || isOn())) return;
    const given = argumentsOf(command, typed);
    // A message may quote any part of a secret.
    const hasSecret = Object.keys(given).some((name) => command.params[name]?.secret);
    const errors = failures.map((failure) => {
      const { id, description } = failure instanceof MaprError ? failure : { id: Errno.io, description: 'failed' };
      return { id, text: hasSecret ? `error ${id}` : withoutLogins(description) };
    });
    const volumeIds = before?.length ? before : namedVolumes(given);
    warningOfFailure(caller.warn, () =>
      logCall(volumes, caller, { words: command.words, arguments: given, volumeIds, errors }),
    );
  };
}

async function* loggedAtEnd(outputs: Outputs, log: Log): AsyncGenerator<Output> {
  const failures: unknown[] = [];
  try {
    for await (const output of outputs) {
      if (output.kind === 'failure') failures.push(output.error);
      yield output;
    }
  } catch (error) {
    failures.push(error);
    throw error;
  } finally {
    log(failures);
  }
}

/** Runs a command. A maprcli command is also recorded in the CLI and CLDB logs. */
export async function loggingCall(
  command: Command,
  typed: ArgumentTexts,
  cluster: Cluster,
  run: () => Result | Promise<Result>,
): Promise<Outputs> {
  if (command.dialect !== 'maprcli') return outputsOf(await run());
  const log = watch(command, typed, cluster);
  let result: Result;
  try {
    result = await run();
  } catch (error) {
    log([error]);
    throw error;
  }
  const outputs = outputsOf(result);
  if (!Array.isArray(outputs)) return loggedAtEnd(outputs, log);
  // A result that is already complete is logged before it is printed.
  log(outputs.flatMap((output: Output) => (output.kind === 'failure' ? [output.error] : [])));
  return outputs;
}
