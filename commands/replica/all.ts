export * from './changelog.ts';
export * from './elasticsearch.ts';
export * from './replica.ts';
export * from './upstream.ts';
