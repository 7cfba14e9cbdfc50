// Lists every job that the pool's threads can run.

export * from '../admin/jobs.ts';
export * from '../documents/jobs.ts';

export { answerGraphql } from '../graphql/jobs.ts';
export * from '../grpc/jobs.ts';

export * from '../kafka/jobs.ts';
