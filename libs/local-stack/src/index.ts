export { lockDataDirectory } from './data-directory.js';
export { findJava } from './kafka/java.js';
export { startKafka, type KafkaOptions, type LocalKafka } from './kafka/kafka.js';
export { mavenArtifacts } from './kafka/maven.js';
export { assertPortFree, freePort, LOOPBACK } from './ports.js';
export { startPostgres, type LocalPostgres, type PostgresOptions } from './postgres/postgres.js';
export { launch, type Launched } from './processes/launch.js';
export { LocalServer } from './processes/local-server.js';
export { savedSecret, writePrivateFile } from './private-files.js';
