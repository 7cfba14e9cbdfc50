export * from './aces.ts';
export * from './entries.ts';
export * from './facts.ts';
export * from './list.ts';
export * from './settings.ts';
export * from './tags.ts';
export * from './tiering.ts';
