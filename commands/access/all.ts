export * from './acl.ts';
export * from './explain.ts';
export * from './policy.ts';
export * from './role.ts';
