export * from './collect.ts';
export * from './search.ts';
