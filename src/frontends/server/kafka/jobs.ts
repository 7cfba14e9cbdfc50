export * from './work/cursors.ts';
export * from './work/fetch.ts';
export * from './work/produce.ts';
export {
  kafkaBrokerFolder,
  kafkaCreatePartitions,
  kafkaCreateTopics,
  kafkaDeleteTopics,
  kafkaDescribeConfigs,
  kafkaTopics,
} from './work/topics.ts';
