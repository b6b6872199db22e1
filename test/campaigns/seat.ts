import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { type CampaignChange, campaignChanges, type CommandReply, type PlanReply } from '#contracts';
import { eventually, type Stack } from '../support/index.js';

type Fields = Record<string, unknown>;

export function interval(start: string, end: string, lifetime_budget: number): Fields {
  return { start_date: `2030-${start}`, end_date: `2030-${end}`, lifetime_budget };
}

export const SPLITS = [
  {
    name: 'Phones',
    allocation_percent: 70,
    bid_modifier: 1.5,
    conditions: [{ field: 'device_type', operator: 'in', value: ['phone'] }],
  },
  { name: 'Default', allocation_percent: 30 },
];

let lastAdvertiser = 100;

/** An advertiser that no other test uses, with manifests for it and views of what the sandbox holds. */
export class Advertiser {
  readonly id = ++lastAdvertiser;

  constructor(private readonly stack: Stack) {}

  order(fields: Fields = {}): Fields {
    const budget_intervals = [interval('03-01', '03-31', 10_000)];
    return {
      kind: 'InsertionOrder',
      advertiser_id: this.id,
      code: 'spring',
      name: 'Spring',
      budget_intervals,
      ...fields,
    };
  }

  lineItem(fields: Fields = {}): Fields {
    return {
      kind: 'LineItem',
      advertiser_id: this.id,
      code: 'vip',
      name: 'VIP',
      insertion_orders: ['spring'],
      ad_types: ['banner'],
      revenue_type: 'cpm',
      revenue_value: 4.5,
      budget_intervals: [interval('03-01', '03-31', 6000)],
      targeting: { countries: ['US'] },
      ...fields,
    };
  }

  name(code = 'vip', kind = 'LineItem'): string {
    return `${kind}/${this.id}/${code}`;
  }

  async held(service: 'insertion-order' | 'line-item' | 'profile'): Promise<Fields[]> {
    const objects = await this.stack.sandbox.objects<Fields>(service);
    return objects.filter(({ advertiser_id }) => advertiser_id === this.id);
  }

  /** As someone in Xandr's console would. */
  async edit(service: string, id: unknown, fields: Fields): Promise<void> {
    await this.stack.sandbox.console('PUT', `/${service}?id=${Number(id)}&advertiser_id=${this.id}`, {
      [service]: fields,
    });
  }

  async seed(service: string, fields: Fields): Promise<number> {
    await this.stack.sandbox.console('POST', `/${service}?advertiser_id=${this.id}`, { [service]: fields });
    return Math.max(...(await this.held(service as 'profile')).map(({ id }) => Number(id)));
  }

  /** This advertiser's writes, such as `POST /profile`, with their bodies. */
  async writes(): Promise<{ call: string; body: unknown; error?: string }[]> {
    const calls = await this.stack.sandbox.calls();
    return calls
      .filter(({ method, query }) => method !== 'GET' && query.advertiser_id === String(this.id))
      .map(({ method, path, body, error }) => ({
        call: `${method} ${path}`,
        body: Object.values(body ?? {})[0] as unknown,
        error,
      }));
  }

  async changes(): Promise<CampaignChange[]> {
    return (await this.stack.read(campaignChanges)).filter(({ object }) => object?.includes(`/${this.id}/`));
  }
}

export async function submit(stack: Stack, command: Fields): Promise<string> {
  const { status, body, text } = await stack.api<CommandReply>('POST', '/v1/campaigns/commands', command);
  if (status !== 202) throw new Error(text);
  return body.id;
}

export function finished(stack: Stack, id: string): Promise<CommandReply> {
  return eventually(async () => {
    const { status, body, text } = await stack.api<CommandReply>('GET', `/v1/campaigns/commands/${id}`);
    if (status !== 200 || body.status === 'running') throw new Error(text);
    return body;
  });
}

export async function apply(stack: Stack, manifests: Fields[], more: Fields = {}): Promise<CommandReply> {
  return finished(stack, await submit(stack, { manifests, ...more }));
}

/** Each object's outcome, with the reason where it failed. */
export function outcomes({ objects }: CommandReply): string[] {
  return objects.map(({ outcome, message }) => (outcome === 'failed' ? `failed: ${message}` : outcome));
}

/** Whatever a plan has to say beyond "no changes". */
export async function pendingChanges(stack: Stack, manifests: unknown[]): Promise<unknown[]> {
  const { status, body, text } = await stack.api<PlanReply>('POST', '/v1/campaigns/plan', { manifests });
  if (status !== 200) throw new Error(text);
  return [
    ...body.findings.filter(({ severity }) => severity === 'error'),
    ...body.objects.filter(({ action }) => action !== 'none'),
  ];
}

export async function manifestFile(stack: Stack, manifests: Fields[]): Promise<string> {
  const path = join(stack.dir, `${randomUUID()}.yaml`);
  await writeFile(path, manifests.map((manifest) => stringify(manifest)).join('---\n'));
  return path;
}
