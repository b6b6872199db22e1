import { once } from 'node:events';
import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { startPostgres, type LocalPostgres } from '#local-stack';
import { withPort } from '../../plumbing/silent-proxy.js';
import { mustRun } from '../../support/shell.js';
import { query } from '../../support/workspace.js';

const READER = { username: 'reader', password: 'made-up-password' };
const WAREHOUSE = `
  CREATE TABLE customers (id bigint, xandr_id bigint, tier text, ads boolean);
  CREATE ROLE ${READER.username} LOGIN PASSWORD '${READER.password}';
  GRANT SELECT ON customers TO ${READER.username}`;

/** A Postgres behind one address, as a managed one is. Its first database plays a warehouse. */
export class PostgresSite {
  private constructor(
    readonly server: LocalPostgres,
    readonly url: string,
    private readonly dir: string,
    private readonly proxy: Worker,
  ) {}

  static async create(parent: string, cleanUp: AsyncDisposableStack): Promise<PostgresSite> {
    const dir = join(parent, 'postgres');
    const server = await startPostgres({ dir, settings: { max_wal_size: '1GB', shared_buffers: '1GB' } });
    cleanUp.defer(() => server.stop());
    await query(server.url, WAREHOUSE);
    const proxy = new Worker(new URL('failover-proxy.js', import.meta.url), { workerData: server.port });
    cleanUp.defer(async () => void (await proxy.terminate()));
    const [port] = (await once(proxy, 'message')) as [number];
    return new PostgresSite(server, withPort(server.url, port), dir, proxy);
  }

  get warehouseUrl(): string {
    return Object.assign(new URL(this.url), READER).href;
  }

  /** Past the proxy, which may fall silent for good. */
  query<Row>(databaseUrl: string, text: string): Promise<Row[]> {
    return query(withPort(databaseUrl, this.server.port), text);
  }

  async replaceCustomers(rows: object[]): Promise<void> {
    await query(
      this.server.url,
      'WITH gone AS (DELETE FROM customers) INSERT INTO customers SELECT * FROM json_populate_recordset(NULL::customers, $1)',
      [JSON.stringify(rows)],
    );
  }

  /** The server dies without a word to its clients, and another with the same data takes new connections. */
  async failOverSilently(): Promise<void> {
    this.proxy.postMessage('silence');
    await once(this.proxy, 'message');
    await this.server.kill();
    await this.server.start();
  }

  async backUp(): Promise<void> {
    await this.server.stop();
    await mustRun(['cp', '-Rp', 'data', 'backup'], { cwd: this.dir });
    await this.server.start();
  }

  async restore(): Promise<void> {
    await this.server.kill();
    await rm(join(this.dir, 'data'), { recursive: true, maxRetries: 20 });
    await rename(join(this.dir, 'backup'), join(this.dir, 'data'));
    await this.server.start();
  }
}
