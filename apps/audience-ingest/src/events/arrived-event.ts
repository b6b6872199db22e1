import type { AudienceEvent, ChangeReason } from '#contracts';
import type { Sql } from '#database';
import type { KafkaRecord } from '#messaging';
import type { Audience } from '../audiences/audience.js';
import type { Cause } from '../memberships/decide.js';
import { factOf, type Fact, type Stamp } from '../memberships/fact.js';

/** When and where input reached Flightline. It dates an event that has no time of its own. */
export interface Arrival {
  /** `http`, `kafka` or `source:NAME`. */
  origin: string;
  arrivedUs: number;
  /** Its place among what arrived in the same instant, from 1. */
  order: number;
}

export interface ArrivedEvent extends Arrival {
  event: AudienceEvent;
}

/** Postgres's clock, which all replicas share. */
export async function arrivalTimeUs(sql: Sql): Promise<number> {
  const [row] = await sql.query<{ us: string }>(
    'SELECT (extract(epoch FROM clock_timestamp()) * 1e6)::bigint AS us',
  );
  return Number(row!.us);
}

/** The broker's time and offset, which a replay does not change. */
export function arrivalOf(origin: string, record: KafkaRecord): Arrival {
  // A topic that its owner set to the producer's clock may hold any time, or none.
  const nowMs = Date.now();
  const isSound = record.timestampMs > 0 && record.timestampMs < nowMs + 3_600_000;
  return {
    origin,
    arrivedUs: (isSound ? record.timestampMs : nowMs) * 1000,
    order: record.offset + 1,
  };
}

export function stampOf({ event, arrivedUs, order }: ArrivedEvent): Stamp {
  return event.occurredUs === undefined
    ? { fact_us: arrivedUs, fact_order: order }
    : { fact_us: event.occurredUs, fact_order: 0 };
}

export function causeOf({ event, arrivedUs }: ArrivedEvent, reason: ChangeReason): Cause {
  return {
    reason,
    sourceId: event.id ?? null,
    occurredMs: Math.floor((event.occurredUs ?? arrivedUs) / 1000),
  };
}

export function factOfEvent(arrived: ArrivedEvent, audience: Audience): Fact {
  const { action, id, value, ttlMinutes, startsAtMs } = arrived.event;
  const input = { added: action === 'add', id, value, ttlMinutes, startsAtMs };
  return factOf(input, stampOf(arrived), Math.floor(arrived.arrivedUs / 1000), audience.ttl_minutes);
}
