export * from './files.ts';
export * from './indexes.ts';
export * from './read.ts';
export * from './tables.ts';
export * from './transactions.ts';
export * from './write.ts';
