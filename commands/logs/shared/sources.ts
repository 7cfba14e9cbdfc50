// The flags that say which log files to read, and how.
import { invalid, within } from '../../../src/base/errors.ts';
import { type Args, param } from '../../../src/core/command.ts';
import type { Context } from '../../../src/core/context.ts';
import { boolean, hostPath, text } from '../../../src/core/param-types.ts';
import { settingsText } from '../../../src/formats/text-decoding.ts';
import type { Reading } from '../../../src/services/logs/events.ts';
import { compileGrok, parseDefinitions } from '../../../src/services/logs/grok.ts';
import { hostInput, type LogInput, pipeInput } from '../../../src/services/logs/inputs.ts';
import { ownLogs } from '../../../src/services/logs/own-logs.ts';
import { expandHostGlob, hostFileSource, statHostPath, walkHost } from '../../../src/services/transfer/sources.ts';
import { encodingParam } from '../../shared/encoding.ts';

const LOG_NAME = /[._](log|out)\b/i;

export const FILES_HELP =
  "Files, folders or patterns of this machine, or - for standard input; by default the cluster's own logs";

export const readingParams = {
  grok: param(
    text('pattern'),
    "A line that matches starts an event, as '%{LOGLEVEL:level} %{GREEDYDATA:message}'; the first match counts",
    { many: true },
  ),
  patterns: param(hostPath, 'A file of further grok patterns, NAME and pattern on each line'),
  multiline: param(boolean, 'Join a line that starts no event to the one before', { default: 'true' }),
  encoding: encodingParam,
};

function definitionsIn(path: string): [string, string][] {
  return parseDefinitions(settingsText(Buffer.concat([...hostFileSource(path).read()]), path), path);
}

export function readingFrom({ grok = [], patterns, multiline }: Args<typeof readingParams>): Reading {
  if (patterns !== undefined && grok.length === 0)
    throw invalid('--patterns needs --grok', "name one of them, as in --grok '%{MYLINE}'");
  const definitions = patterns === undefined ? [] : definitionsIn(patterns);
  return {
    groks: grok.map((source) => within('--grok', () => compileGrok(source, definitions))),
    joinsLines: multiline,
  };
}

/** A folder stands for the files below it that are named as logs are. */
function filesAt(path: string): string[] {
  if (!statHostPath(path).isDirectory()) return [path];
  const found = [...walkHost(path)].filter(({ names, stats }) => stats.isFile() && LOG_NAME.test(names.at(-1) ?? ''));
  if (found.length === 0) throw invalid('it holds no .log or .out file', 'name the files, or a pattern').within(path);
  return found.map((entry) => entry.path);
}

export function inputsFrom(
  files: readonly string[] | undefined,
  encoding: string | undefined,
  { cluster, host }: Context,
): LogInput[] {
  if (files === undefined) {
    if (encoding !== undefined) throw invalid('--encoding needs files', "the cluster's own logs are UTF-8");
    const own = ownLogs(cluster);
    if (own.length === 0)
      cluster.caller.warn('the cluster has no logs of its own; "audit cluster" and "audit data" turn them on');
    return own;
  }
  const inputs = files.flatMap((file) =>
    file === '-'
      ? pipeInput(host.standardInput(), encoding)
      : expandHostGlob(file)
          .flatMap(filesAt)
          .map((path) => hostInput(path, encoding)),
  );
  // A file that is named twice, or also through a link, is read once.
  return [...new Map(inputs.map((input) => [input.file?.identity ?? input.path, input])).values()];
}
