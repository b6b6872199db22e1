import { membershipChanges, type AudiencesReply, type EventsReply, type MembershipChange } from '#contracts';
import { eventually, type useStack } from '../support/index.js';

type Id = string | number;
const STARTED_MS = Date.now() - 3_600_000;

export function xandr(id: Id): object {
  return { type: 'xandr', id: String(id) };
}

export function add(audience: string, id: Id, fields: object = {}): object {
  return { action: 'add', audience, ids: [xandr(id)], ...fields };
}

export function remove(audience: string, id: Id, fields: object = {}): object {
  return { action: 'remove', audience, ids: [xandr(id)], ...fields };
}

export function identify(contact: string, ids?: Id[], fields: object = {}): object {
  return { action: 'identify', contact, ids: ids?.map(xandr), ...fields };
}

export function join(contact: string, audience: string, fields: object = {}): object {
  return { action: 'add', contact, audience, ...fields };
}

/** A time in the last hour; a higher `second` is later. */
export function at(second: number): { occurred_at: string } {
  return { occurred_at: new Date(STARTED_MS + second * 1000).toISOString() };
}

interface IngestHelpers {
  /** Waits until all that was accepted is on Kafka. */
  settled(this: void): Promise<AudiencesReply>;
  /** One request, applied before it resolves, so that two calls never share a batch. */
  send(this: void, ...events: object[]): Promise<EventsReply>;
  changesOf(this: void, audience: string): Promise<MembershipChange[]>;
  /** As a reader of `membership.changes` would work them out. */
  membersOf(this: void, audience: string): Promise<string[]>;
}

export function ingestHelpers(stack: ReturnType<typeof useStack>): IngestHelpers {
  const settled: IngestHelpers['settled'] = async () => {
    let reply!: AudiencesReply;
    await eventually(async () => {
      reply = (await stack.api<AudiencesReply>('GET', '/v1/audiences')).body;
      return (
        reply.events_waiting + reply.messages_waiting === 0 &&
        !reply.audiences.some((each) => each.evaluating_rule)
      );
    });
    return reply;
  };
  const changesOf: IngestHelpers['changesOf'] = async (audience) => {
    await settled();
    const changes = await stack.read(membershipChanges);
    return changes.filter((change) => change.audience === audience).sort((a, b) => a.version - b.version);
  };
  return {
    settled,
    changesOf,
    async send(...events) {
      const reply = await stack.api<EventsReply>('POST', '/v1/events', events);
      if (reply.status !== 202) throw new Error(reply.text);
      await settled();
      return reply.body;
    },
    async membersOf(audience) {
      const latest = new Map((await changesOf(audience)).map((change) => [change.user_key, change.action]));
      return [...latest].flatMap(([userKey, action]) => (action === 'add' ? [userKey] : [])).sort();
    },
  };
}
