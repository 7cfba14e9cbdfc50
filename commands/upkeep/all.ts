export * from './fsck.ts';
export * from './tick.ts';
