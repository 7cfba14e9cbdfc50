export * from './import-tsv.ts';
export * from './shell.ts';
