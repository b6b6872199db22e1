import { setTimeout as sleep } from 'node:timers/promises';
import type { FilesReply, ManagedObjectsReply } from '#contracts';
import type { Stack } from '../../support/stack.js';
import type { Holdings } from '../model/audience-model.js';
import type { WantedCampaign } from '../model/campaign-model.js';
import type { Rig } from '../rig/rig.js';
import { audienceDifferences } from './audiences.js';
import { backlog } from './backlog.js';
import { campaignDifferences } from './campaigns.js';
import { read } from './read.js';

const POLL_MS = 2000;
/** Longer than any of the services' backoffs, and than the wait for a scheduled pull. */
const STUCK_MS = 120_000;

/** By the services' own account. Equality while they still have work could be passing. */
async function workLeft(rig: Rig): Promise<string[]> {
  const { objects } = await read<ManagedObjectsReply>(rig.stack, '/v1/campaigns/objects');
  return [
    ...(await backlog(rig)).map((queue) => `work is left, ${queue}`),
    ...objects
      .filter(({ status }) => status === 'pending' || status === 'failed')
      .map(({ object, status, message }) => `${object} is ${status}: ${message}`),
  ];
}

/** A file of adds is given up when Xandr drops some of them twice, and the operator is told to retry it. */
async function retryDroppedAdds(stack: Stack): Promise<number> {
  const { files } = await read<FilesReply>(stack, '/v1/deliveries/files?status=failed');
  const file_ids = files
    .filter(({ error }) => error?.includes('Xandr dropped changes'))
    .map(({ file_id }) => file_id);
  if (file_ids.length > 0) await stack.api('POST', '/v1/deliveries/retries', { file_ids });
  return file_ids.length;
}

export interface Settled {
  differences: string[];
  retriedFiles: number;
}

/** Waits until the sandbox equals the model twice in a row, or nothing changes any more. */
export async function settle(rig: Rig, holdings: Holdings, campaign: WantedCampaign): Promise<Settled> {
  const { stack } = rig;
  let previous: string | undefined;
  let retriedFiles = 0;
  for (let changedAt = Date.now(); ; await sleep(POLL_MS)) {
    retriedFiles += await retryDroppedAdds(stack).catch(() => 0);
    const work = await workLeft(rig).catch((error: Error) => [error.message]);
    const isStuck = Date.now() - changedAt > STUCK_MS;
    // Reading millions of members would take the machine from the work that is left.
    const held =
      work.length > 0 && !isStuck
        ? []
        : [
            ...(await audienceDifferences(stack.sandbox, holdings, rig.dir)),
            ...(await campaignDifferences(stack.sandbox, campaign)),
          ];
    const current = (work.length > 0 ? work : held).join();
    if (current !== previous) changedAt = Date.now();
    else if (current === '' || isStuck) return { differences: [...work, ...held], retriedFiles };
    previous = current;
  }
}
