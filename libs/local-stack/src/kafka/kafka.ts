import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { assertPortFree, freePort, LOOPBACK } from '../ports.js';
import { lastLines, launch, run } from '../processes/launch.js';
import { LocalServer } from '../processes/local-server.js';
import { findJava } from './java.js';
import { mavenArtifacts, type FetchOptions } from './maven.js';
import { formatProperties, singleNode, type Properties } from './server-properties.js';

export interface KafkaOptions extends FetchOptions {
  /** Created if missing. What an earlier run left in it is kept. */
  dir: string;
  port?: number;
  heapMb?: number;
  /** Changes to server.properties, given the defaults. */
  properties?: (defaults: Properties) => Properties;
  /** More arguments for the first formatting of the storage, such as `--add-scram`. */
  formatArguments?: string[];
}

export type LocalKafka = LocalServer & { brokers: string; port: number };

const JVM_OPTIONS = [
  // The quick compiler and the simplest collector leave a laptop's cores to the services.
  '-XX:TieredStopAtLevel=1',
  '-XX:+UseSerialGC',
  '-XX:-UsePerfData',
  '-XX:+ExitOnOutOfMemoryError',
  '-Djava.net.preferIPv4Stack=true',
  '-Dorg.slf4j.simpleLogger.showDateTime=true',
  '-Dorg.slf4j.simpleLogger.dateTimeFormat=yyyy-MM-dd HH:mm:ss.SSS',
  '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
  '-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info',
];

export async function startKafka(options: KafkaOptions): Promise<LocalKafka> {
  const dir = resolve(options.dir);
  const java = await findJava(options.env);
  const jars = await mavenArtifacts('Apache Kafka', new URL('pom.xml', import.meta.url), options);
  const port = options.port ?? (await freePort());
  const defaults = singleNode(port, await freePort());
  const properties = { ...defaults, ...options.properties?.(defaults) };
  const jvm = [`-Xmx${options.heapMb ?? 512}m`, ...JVM_OPTIONS, '-cp', join(jars, '*')];
  // In the POSIX locale, Java cannot open a path with an accent in it.
  const place = { cwd: dir, env: { ...(options.env ?? process.env), LC_ALL: 'C.UTF-8' } };

  /** Formats under another name first, so that a crash never leaves half a storage. */
  async function format(signal?: AbortSignal): Promise<void> {
    await rm(join(dir, 'draft'), { recursive: true, force: true });
    await writeFile(join(dir, 'server.properties'), formatProperties({ ...properties, 'log.dirs': 'draft' }));
    const clusterId = `--cluster-id=${randomBytes(16).toString('base64url')}`;
    const tool = ['kafka.tools.StorageTool', 'format', clusterId, '--config=server.properties'];
    const args = [...jvm, ...tool, ...(options.formatArguments ?? [])];
    const { ok, output } = await run(java, args, { ...place, signal });
    if (!ok) throw new Error(`Kafka could not format its storage in ${dir}:\n${lastLines(output)}`);
    await rename(join(dir, 'draft'), join(dir, 'data'));
  }

  await mkdir(dir, { recursive: true });
  const server = new LocalServer({
    name: 'Kafka',
    dir,
    readyLine: 'Kafka Server started',
    stopSignal: 'SIGTERM',
    async launch(logFd, signal) {
      await assertPortFree(port, 'stop what listens there, so that Kafka can');
      if (!existsSync(join(dir, 'data'))) await format(signal);
      await writeFile(join(dir, 'server.properties'), formatProperties(properties));
      const args = [...jvm, 'kafka.Kafka', 'server.properties'];
      return launch(java, args, { ...place, stdio: ['ignore', logFd, logFd], orphanSignal: 'SIGTERM' });
    },
  });
  await server.start(options.signal);
  return Object.assign(server, { brokers: `${LOOPBACK}:${port}`, port });
}
