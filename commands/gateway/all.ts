export * from './lists.ts';
export * from './processes.ts';
export * from './tickets.ts';
