export * from './expand.ts';
export * from './search.ts';
export * from './switches.ts';
