export * from './dump.ts';
export * from './mirror.ts';
