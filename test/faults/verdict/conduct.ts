import type { CallRecord } from '#apps/xandr-sandbox';
import type { AudiencesReply } from '#contracts';
import type { Stack } from '../../support/stack.js';

const NOT_APPLIED = ['throttle', 'overload', 'bad_gateway', 'error_in_200'];

function tookEffect({ method, status, error, fault = '' }: CallRecord): boolean {
  return method !== 'GET' && status === 200 && !error && !NOT_APPLIED.includes(fault);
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

/** What no later repair makes good: broken limits, rejects, and writes that should never have been made. */
export async function misconduct(stack: Stack): Promise<string[]> {
  const calls = await stack.sandbox.calls();
  const writes = calls.filter(tookEffect);
  const { rejects } = (await stack.api<AudiencesReply>('GET', '/v1/audiences')).body;
  const published = (await stack.readRaw('rejects')).length;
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
  ];
}
