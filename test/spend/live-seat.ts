import type { SandboxClient } from '#apps/xandr-sandbox';
import type { SpendStatus } from '#contracts';
import { eventually, type Stack } from '../support/index.js';

export const HOUR = 3_600_000;
export const SPEND = '/v1/campaigns/spend';

/** A delay of somewhat over that many hours, under which the sandbox closes no further hour for 30 minutes. */
export function steadyDelay(hours: number): number {
  return hours * HOUR + (Date.now() % HOUR) + HOUR / 2;
}

export function dayFromNow(days: number): string {
  return new Date(Date.now() + days * 24 * HOUR).toISOString().slice(0, 10);
}

/** An order and its line item, ten days into a flight of twenty. Resolves to their IDs. */
export async function seedLiveLineItem(
  sandbox: SandboxClient,
  code: string,
  { budget = { lifetime_budget: 2000 }, advertiser = 11, ...fields }: Record<string, unknown> = {},
): Promise<{ order: number; item: number }> {
  const create = async (kind: string, object: object): Promise<number> =>
    (
      await sandbox.console<{ id: number }>('POST', `/${kind}?advertiser_id=${Number(advertiser)}`, {
        [kind]: object,
      })
    ).id;
  const dates = { start_date: `${dayFromNow(-10)} 00:00:00`, end_date: `${dayFromNow(9)} 23:59:59` };
  const common = { code, name: code, budget_intervals: [{ ...dates, ...(budget as object) }], ...fields };
  const order = await create('insertion-order', common);
  const profile_id = await create('profile', { country_action: 'include', country_targets: [{ id: 233 }] });
  const item = await create('line-item', {
    ...common,
    profile_id,
    revenue_type: 'cpm',
    revenue_value: 4.37,
    insertion_orders: [{ id: order }],
  });
  return { order, item };
}

export function untilFetched(stack: Stack): Promise<SpendStatus> {
  return eventually(async () => {
    const { status, body } = await stack.api<SpendStatus>('GET', `${SPEND}/status`);
    return status === 200 && !body.refreshing && body;
  });
}

/** Asking for today alone makes the run that the timer would. */
export async function startRun(stack: Stack): Promise<void> {
  const { status, text } = await stack.api('POST', `${SPEND}/refreshes`, { since: dayFromNow(0) });
  if (status !== 202) throw new Error(text);
}

export async function run(stack: Stack): Promise<SpendStatus> {
  await startRun(stack);
  return untilFetched(stack);
}

/** Seeding has to wait for this: the sandbox backdates delivery, and a later run does not look that far back. */
export async function untilFirstRunHasEnded(stack: Stack): Promise<void> {
  await eventually(
    async () =>
      (await stack.sql('SELECT FROM campaign_sync.spend_state WHERE finished_at IS NOT NULL')).length > 0,
  );
}

/** Phones get 70%, and the default split the rest. */
export async function seedSplits(sandbox: SandboxClient, lineItemId: number): Promise<void> {
  const common = { allocation_strategy: 'unconstrained' };
  const conditions = [{ field: 'device_type', operator: 'in', value: ['phone'] }];
  await sandbox.console('PUT', `/budget-splitter/${lineItemId}/splits`, [
    { ...common, name: 'Phones', order: 1, allocation_percent: 70, conditions },
    { ...common, name: 'Default', order: 2, allocation_percent: 30, is_default: true },
  ]);
}
