import { setTimeout as sleep } from 'node:timers/promises';
import type { AudiencesReply, DeliveriesStatus, ManagedObjectsReply } from '#contracts';
import type { Stack } from '../../support/stack.js';
import type { Holdings } from '../model/audience-model.js';
import type { WantedCampaign } from '../model/campaign-model.js';
import { audienceDifferences } from './audiences.js';
import { campaignDifferences } from './campaigns.js';

const POLL_MS = 2000;
/** Longer than any of the services' backoffs. */
const STUCK_MS = 90_000;

/** By the services' own account. Equality while they still have work could be passing. */
async function workLeft(stack: Stack): Promise<string[]> {
  async function get<Reply>(path: string): Promise<Reply> {
    const { status, body, text } = await stack.api<Reply>('GET', path);
    if (status !== 200) throw new Error(`GET ${path} got ${status}: ${text}`);
    return body;
  }
  const { events_waiting, messages_waiting } = await get<AudiencesReply>('/v1/audiences');
  const { waiting, files } = await get<DeliveriesStatus>('/v1/deliveries');
  const { objects } = await get<ManagedObjectsReply>('/v1/campaigns/objects');
  return [
    ...Object.entries({ events_waiting, messages_waiting, waiting, ...files })
      .filter(([, count]) => count > 0)
      .map(([name, count]) => `the services report ${name}: ${count}`),
    ...objects
      .filter(({ status }) => status === 'pending' || status === 'failed')
      .map(({ object, status, message }) => `${object} is ${status}: ${message}`),
  ];
}

/** Waits until the sandbox equals the model twice in a row, or nothing changes any more. Returns the differences. */
export async function settle(stack: Stack, holdings: Holdings, campaign: WantedCampaign): Promise<string[]> {
  let previous: string | undefined;
  for (let changedAt = Date.now(); ; await sleep(POLL_MS)) {
    const differences = [
      ...(await workLeft(stack).catch((error: Error) => [error.message])),
      ...(await audienceDifferences(stack.sandbox, holdings)),
      ...(await campaignDifferences(stack.sandbox, campaign)),
    ];
    const current = differences.join();
    if (current !== previous) changedAt = Date.now();
    else if (differences.length === 0 || Date.now() - changedAt > STUCK_MS) return differences;
    previous = current;
  }
}
