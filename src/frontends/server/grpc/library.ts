export const grpc = (): typeof import('@grpc/grpc-js') => require('@grpc/grpc-js');
