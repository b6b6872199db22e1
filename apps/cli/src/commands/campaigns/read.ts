import { stringify } from 'yaml';
import type { CommandReply, ManagedObjectsReply, PullReply } from '#contracts';
import { connect } from '../../api.js';
import { EXIT, print, printJson, warn } from '../../output.js';
import { formatDrift, formatObjects, formatOutcomes } from './format.js';

export async function pull({ advertiser, json }: { advertiser: number; json?: boolean }): Promise<void> {
  const api = await connect();
  const path = `/v1/campaigns/advertisers/${advertiser}/manifests`;
  const { manifests, warnings } = await api.call<PullReply>('GET', path, { idleTimeoutMs: 0 });
  for (const warning of warnings) warn(`warning: ${warning}`);
  if (json) return printJson(manifests);
  if (manifests.length === 0)
    return warn(`Advertiser ${advertiser} has no insertion orders or line items to pull.`);
  // Not through `print`, which would alter control characters, and so the next plan.
  process.stdout.write(manifests.map((manifest) => stringify(manifest, { lineWidth: 0 })).join('---\n'));
}

export async function list({ command, json }: { command?: string; json?: boolean }): Promise<void> {
  const api = await connect();
  if (command !== undefined) {
    const reply = await api.call<CommandReply>(
      'GET',
      `/v1/campaigns/commands/${encodeURIComponent(command)}`,
    );
    return json ? printJson(reply) : print(formatOutcomes(reply));
  }
  const reply = await api.call<ManagedObjectsReply>('GET', '/v1/campaigns/objects');
  return json ? printJson(reply) : print(formatObjects(reply.objects));
}

export async function drift(options: {
  check?: boolean;
  detailedExitcode?: boolean;
  json?: boolean;
}): Promise<void> {
  const api = await connect();
  const reply = options.check
    ? await api.call<ManagedObjectsReply>('POST', '/v1/campaigns/drift-checks', { idleTimeoutMs: 0 })
    : await api.call<ManagedObjectsReply>('GET', '/v1/campaigns/objects');
  if (options.json) printJson(reply);
  else print(formatDrift(reply.objects));
  if (options.detailedExitcode && reply.objects.some((each) => each.drift.length > 0))
    process.exitCode = EXIT.changesFound;
}
