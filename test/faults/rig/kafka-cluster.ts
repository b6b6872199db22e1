import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { freePort, LOOPBACK, startKafka, type LocalServer } from '#local-stack';
import { KafkaTap } from './kafka-tap.js';

interface Node {
  id: number;
  dir: string;
  ports: Record<'client' | 'tap' | 'peer' | 'controller', number>;
}

async function planNode(id: number, dir: string): Promise<Node> {
  const ports = { client: 0, tap: 0, peer: 0, controller: 0 };
  for (const name of Object.keys(ports) as (keyof typeof ports)[]) ports[name] = await freePort();
  return { id, dir: join(dir, `kafka-${id}`), ports };
}

/** Clients are told the tap's address. The brokers reach each other past it. */
function propertiesOf({ id, ports }: Node, nodes: Node[]): Record<string, string | number> {
  const listener = (name: string, port: number): string => `${name}://${LOOPBACK}:${port}`;
  const peer = listener('PEER', ports.peer);
  const [copies, inSync] = [nodes.length, Math.ceil(nodes.length / 2)];
  return {
    'node.id': id,
    listeners: [listener('PLAINTEXT', ports.client), peer, listener('CONTROLLER', ports.controller)].join(),
    'advertised.listeners': [listener('PLAINTEXT', ports.tap), peer].join(),
    'listener.security.protocol.map': 'PLAINTEXT:PLAINTEXT,PEER:PLAINTEXT,CONTROLLER:PLAINTEXT',
    'inter.broker.listener.name': 'PEER',
    'controller.quorum.voters': nodes.map((node) => `${node.id}@${LOOPBACK}:${node.ports.controller}`).join(),
    'default.replication.factor': copies,
    'min.insync.replicas': inSync,
    'offsets.topic.replication.factor': copies,
    'transaction.state.log.replication.factor': copies,
    'transaction.state.log.min.isr': inSync,
    'transaction.state.log.num.partitions': 1,
    'transaction.abort.timed.out.transaction.cleanup.interval.ms': 1000,
    'leader.imbalance.check.interval.seconds': 10,
    ...(copies > 1 && { 'broker.session.timeout.ms': 4000 }),
  };
}

/** Brokers that are controllers too, each with a copy of every partition. */
export class KafkaCluster {
  readonly tap = new KafkaTap();
  /** By the broker's id. */
  readonly servers: LocalServer[] = [];
  private nodes: Node[] = [];

  get brokers(): string {
    return this.nodes.map(({ ports }) => `${LOOPBACK}:${ports.tap}`).join();
  }

  async create(dir: string, size: number, cleanUp: AsyncDisposableStack): Promise<void> {
    const nodes = await Promise.all(Array.from({ length: size }, (_, id) => planNode(id, dir)));
    this.nodes = nodes;
    cleanUp.defer(() => this.kill().finally(() => this.tap.close()));
    // A fault under way may start a broker again as the run ends, and a broker without a quorum ignores SIGTERM.
    process.once('exit', () => this.servers.forEach((server) => void server.kill()));
    const formatArguments = [`--cluster-id=${randomBytes(16).toString('base64url')}`];
    // Together, since none is ready before most of them are up.
    await Promise.all(
      nodes.map(async (node) => {
        await this.tap.listen(node.ports.tap, node.ports.client);
        const options = { dir: node.dir, port: node.ports.client, formatArguments };
        this.servers[node.id] = await startKafka({ ...options, properties: () => propertiesOf(node, nodes) });
      }),
    );
  }

  async start(): Promise<void> {
    await Promise.all(this.servers.map((server) => server.start()));
  }

  async stop(): Promise<void> {
    // The last of several to stop would wait in vain for a quorum to let it go.
    await (this.servers.length === 1 ? this.servers[0]!.stop() : this.kill());
  }

  async kill(): Promise<void> {
    await Promise.all(this.servers.map((server) => server.kill()));
  }

  /** Kills the brokers and empties their disks. */
  async wipe(): Promise<void> {
    await this.kill();
    await Promise.all(this.nodes.map(({ dir }) => rm(join(dir, 'data'), { recursive: true })));
  }
}
