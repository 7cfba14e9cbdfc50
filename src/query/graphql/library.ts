export const graphql = (): typeof import('graphql') => require('graphql');
