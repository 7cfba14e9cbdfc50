export * from './file-jobs.ts';
export * from './rule.ts';
export * from './takeover.ts';
export * from './tier.ts';
export * from './volume-jobs.ts';
