import { lazyModule } from '../../../base/lazy.ts';

export const grpc = lazyModule<typeof import('@grpc/grpc-js')>('@grpc/grpc-js');
