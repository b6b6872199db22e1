import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import pg from 'pg';
import type { CallSlots } from './options.js';

/** Xandr fails calls once 15 are open. */
export const CALL_SLOTS = 14;
/** The first half of each advisory lock's key: "XNDR". */
const LOCK_CLASS = 0x584e4452;
const POLL_MS = 40;
const ALL_SLOTS = Array.from({ length: CALL_SLOTS }, (_, slot) => slot);
const TAKE_ONE = 'SELECT slot FROM unnest($2::int[]) slot WHERE pg_try_advisory_lock($1, slot) LIMIT 1';
// Postgres frees the slots of a node that vanished without closing its connection within half a minute.
const KEEP_ALIVE =
  'SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3';

interface Session {
  client: pg.Client;
  /** A session may take its own lock again, so it has to know which it holds. */
  held: Set<number>;
}

/**
 * Bounds the calls of the whole deployment. A slot is an advisory lock, held on one connection a process,
 * so the slots of a process that dies are free at once.
 */
export class PostgresCallSlots implements CallSlots {
  private session?: Session;
  private closed = false;
  /** Callers wait in line, so that only the first one polls. */
  private readonly inTurn = pLimit(1);
  private readonly onConnection = pLimit(1);

  constructor(private readonly connection: pg.ClientConfig) {}

  acquire(signal: AbortSignal): Promise<() => void> {
    return this.inTurn(async () => {
      for (;;) {
        signal.throwIfAborted();
        const release = await this.onConnection(() => this.take());
        if (release) return release;
        await sleep(POLL_MS * (0.5 + Math.random()), undefined, { signal });
      }
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.onConnection(() => this.session && this.drop(this.session));
  }

  private async take(): Promise<(() => void) | undefined> {
    if (this.closed) throw new Error('shutting down');
    const session = (this.session ??= await this.connect());
    const free = ALL_SLOTS.filter((slot) => !session.held.has(slot));
    if (free.length === 0) return undefined;
    const slot = (await this.query(session, TAKE_ONE, free))[0]?.slot;
    if (slot === undefined) return undefined;
    session.held.add(slot);
    return () => void this.onConnection(() => this.free(session, slot));
  }

  private async free(session: Session, slot: number): Promise<void> {
    if (session !== this.session) return;
    session.held.delete(slot);
    // A failure drops the connection, which frees the slot as well.
    await this.query(session, 'SELECT pg_advisory_unlock($1, $2)', slot).catch(() => undefined);
  }

  private async query(session: Session, sql: string, slots: number | number[]): Promise<{ slot: number }[]> {
    try {
      return (await session.client.query<{ slot: number }>(sql, [LOCK_CLASS, slots])).rows;
    } catch (error) {
      void this.drop(session);
      throw error;
    }
  }

  private async connect(): Promise<Session> {
    const limits = { connectionTimeoutMillis: 10_000, query_timeout: 10_000, keepAlive: true };
    const session = { client: new pg.Client({ ...this.connection, ...limits }), held: new Set<number>() };
    session.client.on('error', () => void this.drop(session));
    try {
      await session.client.connect();
      await session.client.query(KEEP_ALIVE);
      return session;
    } catch (error) {
      void this.drop(session);
      throw error;
    }
  }

  private async drop(session: Session): Promise<void> {
    if (this.session === session) this.session = undefined;
    await session.client.end().catch(() => undefined);
  }
}
