export * from './export.ts';
export * from './show.ts';
export * from './top.ts';
