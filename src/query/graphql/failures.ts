import type { GraphQLError, GraphQLErrorOptions } from 'graphql';
import { Errno, MaprError } from '../../base/errors.ts';
import { errorForClient } from '../../cluster/host-paths.ts';
import { graphql } from './library.ts';

/** The code is the name of the failure's id, such as NOT_FOUND. */
function extensionsOf({ id, details: { hint } }: MaprError): { code: string; hint: string | undefined } {
  const name = Object.entries(Errno).find(([, each]) => each === id)?.[0] ?? '';
  return { code: name.replace(/[A-Z]/g, '_$&').toUpperCase(), hint };
}

/** The answer to a request that is refused before GraphQL sees it. */
export function failureBody(error: MaprError): string {
  return JSON.stringify({ errors: [{ message: error.description, extensions: extensionsOf(error) }] });
}

export function graphqlError(error: MaprError, options: GraphQLErrorOptions = {}): GraphQLError {
  const shown = errorForClient(error);
  return new (graphql().GraphQLError)(shown.description, { ...options, extensions: extensionsOf(shown) });
}

/** Adds the place, code and hint to an error that began as one of the product's. */
export function explained(error: GraphQLError): GraphQLError {
  const { originalError, nodes, path } = error;
  return originalError instanceof MaprError && path
    ? graphqlError(originalError, { nodes: nodes ?? null, path })
    : error;
}
