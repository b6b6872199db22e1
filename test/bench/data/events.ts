import { crmEvents } from '#contracts';
import { toUserKey, type UserId } from '#identity';
import { Digest } from './digest.js';
import type { Seeded } from './seeded.js';

export const AUDIENCES = Array.from({ length: 50 }, (_, index) => `audience-${index}`);
const TTL_MINUTES = 43_200;

export interface BenchEvent {
  id: string;
  occurred_at: number;
  action: 'add' | 'remove';
  audience: string;
  user: UserId;
  value?: number;
  ttl_minutes?: number;
}

export function memberLine(audience: string, userKey: string, value = 0, ttlMinutes = 0): string {
  return `${audience} ${userKey} ${value} ${ttlMinutes}`;
}

/**
 * Of each 20 events, 18 add a user to an audience for the first time, one removes an earlier member and one
 * repeats an earlier event. A user joins 1.5 audiences on average. A third of adds have a value and a TTL.
 */
export class EventStream {
  private readonly firstAt: number;

  constructor(
    private readonly seeded: Seeded,
    readonly count: number,
  ) {
    this.firstAt = Date.now() - count;
  }

  *[Symbol.iterator](): Generator<BenchEvent> {
    for (let index = 0; index < this.count; index++) {
      if (index % 20 < 18) yield this.add(index);
      else if (index % 20 === 18) yield this.add(this.earlier(index, 0));
      else {
        const { audience, user } = this.add(this.earlier(index, 1));
        yield { id: `evt-${index}`, occurred_at: this.firstAt + index, action: 'remove', audience, user };
      }
    }
  }

  /** Who is a member after all the events. */
  members(): Digest {
    const removed = new Set<number>();
    for (let index = 19; index < this.count; index += 20) removed.add(this.earlier(index, 1));
    const digest = new Digest();
    for (let index = 0; index < this.count; index++) {
      if (index % 20 >= 18 || removed.has(index)) continue;
      const { audience, user, value, ttl_minutes } = this.add(index);
      digest.add(memberLine(audience, toUserKey(user), value, ttl_minutes));
    }
    return digest;
  }

  /** The add at `index`, whose pair no other index has: a user's next turn goes to the next audience. */
  add(index: number): BenchEvent {
    const users = Math.ceil(this.count / 1.5 / 20) * 20;
    const [user, turn] = [index % users, Math.floor(index / users)];
    const popular = Math.floor((this.seeded.bits(user, 5) / 2 ** 32) ** 2 * AUDIENCES.length);
    return {
      id: `evt-${index}`,
      occurred_at: this.firstAt + index,
      action: 'add',
      audience: AUDIENCES[(popular + turn) % AUDIENCES.length]!,
      user: this.seeded.user(user),
      ...(index % 3 === 0 && { value: 1 + this.seeded.below(1000, index, 6), ttl_minutes: TTL_MINUTES }),
    };
  }

  /** An earlier add. Repeats and removals draw from different ones, so that order of arrival decides nothing. */
  private earlier(index: number, parity: 0 | 1): number {
    const group = this.seeded.below(Math.floor(index / 20) + 1, index, 7);
    return group * 20 + this.seeded.below(9, index, 8) * 2 + parity;
  }
}

export function toJsonLine({ user, occurred_at, ...event }: BenchEvent): string {
  return `${JSON.stringify({ ...event, occurred_at: new Date(occurred_at).toISOString(), ids: [user] })}\n`;
}

export function toKafkaMessage(event: BenchEvent): { key: string; value: Buffer } {
  const { id, occurred_at, action, audience, user, value = null, ttl_minutes = null } = event;
  const ids = [{ ifa_type: null, member_id: null, source: null, ...user }];
  const message = {
    id,
    occurred_at,
    action,
    audience,
    ids,
    value,
    ttl_minutes,
    contact: null,
    traits: null,
    starts_at: null,
  };
  return { key: user.id, value: crmEvents.codec.encode(message) };
}
