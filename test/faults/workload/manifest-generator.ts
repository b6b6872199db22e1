import { RULE_AUDIENCE } from '../model/audience-model.js';
import { ORDER_CODE, type WantedCampaign, type WantedLineItem } from '../model/campaign-model.js';
import type { Random } from '../random.js';
import { STANDING_AUDIENCES } from './event-generator.js';

export interface Command {
  id: string;
  issued_at: string;
  requested_by: string;
  manifests: object[];
}

/** A new rule is applied to every contact, so rules grow rarer as the contacts grow many. */
const MORE_REVISIONS_A_RULE = 12;
const FLIGHT = { start_date: '2099-03-01', end_date: '2099-03-31' };

export function orderManifest(code: string, name: string, budget: number): object {
  const budget_intervals = [{ ...FLIGHT, lifetime_budget: budget }];
  return { kind: 'InsertionOrder', advertiser_id: 11, code, name, budget_type: 'revenue', budget_intervals };
}

function lineItemManifest({ code, revision, budget, audience, fruit, share }: WantedLineItem): object {
  return {
    kind: 'LineItem',
    advertiser_id: 11,
    code,
    name: `Revision ${revision}`,
    state: 'active',
    insertion_orders: [ORDER_CODE],
    ad_types: ['banner'],
    revenue_type: 'cpm',
    revenue_value: 4.5,
    budget_intervals: [{ ...FLIGHT, lifetime_budget: budget }],
    targeting: { countries: ['US'], audiences: { include: [audience] }, key_values: `fruit == ${fruit}` },
    splits: [
      {
        name: `Revision ${revision}`,
        allocation_percent: share,
        bid_modifier: 1.5,
        conditions: [{ audience: RULE_AUDIENCE }],
      },
      { name: 'Default', allocation_percent: 100 - share },
    ],
  };
}

/** Each revision adds a line item and a targeting value, changes an older line item, and may change the rule. */
export class ManifestGenerator {
  readonly wanted: WantedCampaign = {
    revision: 0,
    orderBudget: 0,
    minSpend: 500,
    fruits: [],
    lineItems: new Map(),
    reviewedOrders: new Map(),
  };
  private rules = 1;
  private nextRuleAt = MORE_REVISIONS_A_RULE;
  private readonly start = Date.now() - 3_600_000;

  constructor(private readonly random: Random) {}

  next(): Command {
    const { wanted, random } = this;
    const revision = ++wanted.revision;
    wanted.orderBudget = 1_000_000 + revision;
    wanted.fruits.push(`fruit${revision}`);
    if (revision === this.nextRuleAt) {
      wanted.minSpend = 200 + random.below(600);
      this.nextRuleAt += ++this.rules * MORE_REVISIONS_A_RULE;
    }
    const codes = new Set([`item-${revision}`, `item-${Math.max(1, revision - random.below(6))}`]);
    return {
      id: `revision-${revision}`,
      issued_at: new Date(this.start + revision * 1000).toISOString(),
      requested_by: 'fault suite',
      manifests: [
        ...this.audienceManifests(),
        ...this.sharedManifests(),
        ...[...codes].map((code) => lineItemManifest(this.change(code))),
      ],
    };
  }

  private change(code: string): WantedLineItem {
    const { wanted, random } = this;
    const item = {
      code,
      revision: wanted.revision,
      budget: 100 + random.below(900),
      audience: random.pick(STANDING_AUDIENCES),
      fruit: random.pick(wanted.fruits),
      share: random.pick([30, 70]),
    };
    wanted.lineItems.set(code, item);
    return item;
  }

  private audienceManifests(): object[] {
    return [
      ...STANDING_AUDIENCES.map((key) => ({ kind: 'Audience', key, name: key })),
      {
        kind: 'Audience',
        key: RULE_AUDIENCE,
        name: 'Big spenders',
        where: `spend > ${this.wanted.minSpend}`,
      },
    ];
  }

  private sharedManifests(): object[] {
    const { fruits, orderBudget } = this.wanted;
    return [
      { kind: 'TargetingKey', name: 'fruit', type: 'string', values: [...fruits] },
      orderManifest(ORDER_CODE, 'Always on', orderBudget),
    ];
  }
}
