// The library. Its declared types are in library/api, and each export here is checked against them.

import type { StartServer } from './core/serving.ts';
import type * as Api from './frontends/library/api/index.ts';
import { ConditionBuilder } from './frontends/library/conditions.ts';
import { MaprError as LibraryError } from './frontends/library/errors.ts';
import { registerFilter as register } from './frontends/library/local/filters.ts';
import { codec as codecs } from './frontends/library/mapping/codec.ts';
import { MutationBuilder } from './frontends/library/mutations.ts';
import { open as openCluster } from './frontends/library/open.ts';
import { Tagged as TaggedValue } from './frontends/library/values.ts';

const startServer: StartServer = async (settings) =>
  (await import('./frontends/server/server.ts')).startServer(settings);

export const open: typeof Api.open = (...where: [where?: string | Api.OpenOptions]) =>
  openCluster(startServer, ...where);
export const codec: typeof Api.codec = codecs;
export const registerFilter: typeof Api.registerFilter = register;
export const MaprError: typeof Api.MaprError = LibraryError;
export const Tagged: typeof Api.Tagged = TaggedValue;
export const condition = (): Record<keyof Api.Condition, unknown> => new ConditionBuilder();
export const mutation = (): Record<keyof Api.Mutation, unknown> => new MutationBuilder();
