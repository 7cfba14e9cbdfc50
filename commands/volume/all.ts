export * from './change.ts';
export * from './create.ts';
export * from './mount.ts';
export * from './show.ts';
