export * from './batch-consumer.js';
export * from './correlation.js';
export * from './kafka.js';
export * from './kafka-batch-server.js';
export type { KafkaRecord } from './kafka-record.js';
export * from './message-format.js';
export * from './outbox.js';
export * from './schema-registry.js';
