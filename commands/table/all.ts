export * from './colperm.ts';
export * from './family.ts';
export * from './policy-tags.ts';
export * from './region.ts';
export * from './table.ts';
