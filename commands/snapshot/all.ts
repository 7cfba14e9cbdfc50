export * from './diff.ts';
export * from './manage.ts';
export * from './restore.ts';
