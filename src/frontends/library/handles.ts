import { type TopicPath, topicPath } from '../../../commands/shared/stream-params.ts';
import { resolvePath } from '../../storage/files/paths.ts';
import type { Tables } from './api/cluster.ts';
import { returning, textArgument } from './errors.ts';
import { mapperOf } from './mapping/codec.ts';
import { PLAIN } from './mapping/plain.ts';
import { Store, type StoreAccess } from './store.ts';

/** Relative paths start in the user's directory, as they do for a command. */
export class Paths {
  constructor(private readonly workingDirectory: string) {}

  table(typed: unknown): string {
    return returning(() => resolvePath(textArgument('the path', typed), this.workingDirectory));
  }

  topic(typed: unknown): TopicPath {
    const { workingDirectory } = this;
    return returning(() => topicPath.parse(textArgument('the path', typed), { workingDirectory, warn() {} }));
  }
}

export function storesOf(paths: Paths, access: StoreAccess): Tables['store'] {
  const store = (typed: string, codec: unknown = PLAIN): Store => {
    const path = paths.table(typed);
    return new Store(
      path,
      access,
      returning(() => mapperOf(codec)),
    );
  };
  // The declared types check paths and values against T. Store checks at run time what it can.
  return store as unknown as Tables['store'];
}
