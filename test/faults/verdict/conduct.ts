import type { CallRecord } from '#apps/xandr-sandbox';
import type { AudiencesReply } from '#contracts';
import { eventually } from '../../support/eventually.js';
import type { Rig } from '../rig/rig.js';
import { read } from './read.js';

const NOT_APPLIED = ['throttle', 'overload', 'bad_gateway', 'error_in_200'];

function tookEffect({ status, error, fault = '' }: CallRecord): boolean {
  return status === 200 && !error && !NOT_APPLIED.includes(fault);
}

/** Names carry their revision, so a write by a replica that no longer leads shows as a step back. */
function staleWrites(writes: CallRecord[]): string[] {
  const newest = new Map<string, number>();
  return writes.flatMap(({ path, query, body }) => {
    const revision = Number(/Revision (\d+)/.exec(JSON.stringify(body) ?? '')?.[1]);
    if (!revision || (path === '/line-item' && !query.id)) return [];
    const object = `${path} ${query.id ?? ''}`;
    const before = newest.get(object) ?? 0;
    newest.set(object, Math.max(before, revision));
    return revision < before ? [`${object} went back from revision ${before} to ${revision}`] : [];
  });
}

function halfBuilt(writes: CallRecord[]): string[] {
  const splitsPaths = new Set<string>();
  return writes.flatMap(({ method, path, query, body }) => {
    if (path !== '/line-item') return splitsPaths.add(path) && [];
    const { code, state } = (body as { 'line-item': { code?: string; state?: string } })['line-item'];
    if (method === 'POST') return state === 'inactive' ? [] : [`line item ${code} was created live`];
    const early = state === 'active' && !splitsPaths.has(`/budget-splitter/${query.id}/splits`);
    return early ? [`line item ${query.id} went live before its splits`] : [];
  });
}

/** Xandr would refuse a second object with the same code, but only because the sandbox is strict about codes. */
function secondCreates(calls: CallRecord[]): string[] {
  return calls
    .filter(({ method, error }) => method === 'POST' && /already/.test(error ?? ''))
    .map(({ path, error }) => `POST ${path} tried to create something twice: ${error}`);
}

/** No index keeps these tables to one row for each user and audience. */
async function doubledRows({ stack }: Rig): Promise<string[]> {
  const found = ['audience_ingest.memberships', 'avro_encoder.sent'].map(async (table) => {
    const pairs = await stack.sql(`SELECT FROM ${table} GROUP BY user_key, audience_id HAVING count(*) > 1`);
    return pairs.length > 0 ? [`${table} holds ${pairs.length} pairs of user and audience twice`] : [];
  });
  return (await Promise.all(found)).flat();
}

/** What no later repair makes good: broken limits, rejects, and writes that should never have been made. */
export async function misconduct(rig: Rig): Promise<string[]> {
  const { stack } = rig;
  const calls = await rig.xandrWrites();
  const writes = calls.filter(tookEffect);
  const { rejects } = await eventually(() => read<AudiencesReply>(stack, '/v1/audiences'));
  const ends = await eventually(() =>
    stack.administer((admin) => admin.fetchTopicOffsets(`${stack.topicPrefix}rejects`)),
  );
  const published = ends.reduce((sum, { high }) => sum + Number(high), 0);
  return [
    ...(await stack.sandbox.breaches()).map(
      ({ rule, detail }) => `Xandr's limit ${rule} was broken: ${detail}`,
    ),
    ...(rejects === 0 && published === 0
      ? []
      : [`there are rejects: ${rejects} stored, ${published} published`]),
    ...staleWrites(writes),
    ...halfBuilt(writes),
    ...secondCreates(calls),
    ...(await doubledRows(rig)),
  ];
}
