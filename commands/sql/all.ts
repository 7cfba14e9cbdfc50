export * from './sql.ts';
export * from './sqlline.ts';
