import { join } from 'node:path';
import { isFailureOfOne, MaprError } from '../base/errors.ts';
import { Tiers } from '../storage/tiers/tiers.ts';
import type { Cluster } from './cluster.ts';

const STAND_IN = "(a path on the server's machine)";
const REST_OF_PATH = `[^\\s:;,'"]*`;
/** Node ends the message of a failed system call with its paths. */
const SYSTEM_CALL_PATHS = /(?<=\bE[A-Z0-9]+: [^,]{1,80}, \w+ )'[^']*'( -> '[^']*')?/g;

function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** The folders that hold the cold tiers of a home, as far as its clusters can be opened. */
export function tierFolders(home: Cluster): string[] {
  return home.clusters.names().flatMap((name) => {
    try {
      return new Tiers(home.other(name).volumes)
        .list()
        .flatMap(({ target }) => (target && 'folder' in target ? join(target.folder, target.bucket ?? '') : []));
    } catch (error) {
      if (isFailureOfOne(error)) return [];
      throw error;
    }
  });
}

/**
 * A message for a client, without the paths of the home and of the tiers' objects. A path in the cluster can start as
 * those do, so each pattern also asks for what follows on this machine.
 */
export function withoutHostPaths(text: string, home: string, tiers: readonly string[] = []): string {
  const patterns = [
    `${literal(home)}(/(clusters|conf|logs)\\b${REST_OF_PATH}|(?=: ))`,
    ...tiers.map((folder) => `${literal(folder.replace(/\/$/, ''))}(/[\\da-f]{8}-${REST_OF_PATH}|(?=: ))`),
  ];
  return text.replace(SYSTEM_CALL_PATHS, STAND_IN).replace(new RegExp(patterns.join('|'), 'g'), STAND_IN);
}

interface Served {
  readonly home: string;
  log(text: string): void;
}

/** Set only in the server's threads, each of which serves one home. */
let served: Served | undefined;

export function hidePathsOf(home: Served): void {
  served = home;
}

/** What a client of the server may read of a message. The server's log gets the whole of it. */
export function textForClient(text: string, tiers?: readonly string[]): string {
  const shown = served ? withoutHostPaths(text, served.home, tiers) : text;
  if (shown !== text) served?.log(text);
  return shown;
}

export function errorForClient(error: MaprError, hide: (text: string) => string = textForClient): MaprError {
  const { id, description, details } = error;
  const [text, hint] = [hide(description), details.hint && hide(details.hint)];
  return text === description ? error.with({ hint }) : new MaprError(id, text, { ...details, place: undefined, hint });
}
