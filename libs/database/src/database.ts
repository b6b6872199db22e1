import pg from 'pg';
import { DataSource, type DataSourceOptions, type EntityManager } from 'typeorm';
import type { Migration } from './migrations.js';
import { Session, Transaction, type Sql } from './session.js';

const CONNECT_TIMEOUT_MS = 10_000;
/** Postgres ends a transaction that is silent for this long, so that a frozen pod gives up its locks. */
const IDLE_TRANSACTION_TIMEOUT_MS = 45_000;

export interface DatabaseOptions {
  url: string;
  /** The service's own schema, and the only one on its search path. */
  schema: string;
  poolSize: number;
  entities: DataSourceOptions['entities'];
  migrations: Migration[];
  onIdleConnectionError(this: void, error: unknown): void;
}

export class Database implements Sql {
  private constructor(
    readonly dataSource: DataSource,
    readonly options: DatabaseOptions,
  ) {}

  static async connect(options: DatabaseOptions): Promise<Database> {
    const dataSource = new DataSource({
      type: 'postgres',
      driver: pg,
      url: options.url,
      schema: options.schema,
      applicationName: `flightline ${options.schema}`,
      poolSize: options.poolSize,
      connectTimeoutMS: CONNECT_TIMEOUT_MS,
      entities: options.entities,
      migrations: options.migrations,
      installExtensions: false,
      poolErrorHandler: options.onIdleConnectionError,
      extra: {
        keepAlive: true,
        idleTimeoutMillis: 60_000,
        idle_in_transaction_session_timeout: IDLE_TRANSACTION_TIMEOUT_MS,
        // JIT compilation costs more than it saves on batches that are planned anew each time.
        options: `-c search_path=${options.schema} -c jit=off -c timezone=UTC -c tcp_keepalives_idle=30`,
      },
    });
    return new Database(await dataSource.initialize(), options);
  }

  get manager(): EntityManager {
    return this.dataSource.manager;
  }

  query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.session((session) => session.query<Row>(text, values));
  }

  execute(text: string, values?: unknown[]): Promise<number> {
    return this.session((session) => session.execute(text, values));
  }

  /** Lends one connection, outside a transaction. */
  async session<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    const runner = this.dataSource.createQueryRunner();
    try {
      return await work(new Session((await runner.connect()) as pg.PoolClient, runner.manager));
    } finally {
      await runner.release();
    }
  }

  async transaction<Result>(work: (transaction: Transaction) => Promise<Result>): Promise<Result> {
    let transaction!: Transaction;
    const result = await this.dataSource.transaction(async (manager) => {
      transaction = new Transaction((await manager.queryRunner!.connect()) as pg.PoolClient, manager);
      return work(transaction);
    });
    for (const listener of transaction.commitListeners) listener();
    return result;
  }

  async close(): Promise<void> {
    await this.dataSource.destroy();
  }
}
