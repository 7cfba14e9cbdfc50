import { lazyModule } from '../../base/lazy.ts';

export const graphql = lazyModule<typeof import('graphql')>('graphql');
