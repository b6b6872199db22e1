import {
  type SplitsChange,
  splitsChanges,
  type SplitsDesired,
  splitsDesired,
  type SplitsOutcome,
  splitsOutcomes,
} from '#contracts';
import type { Split } from '#splits';
import { eventually, type Stack } from '../support/index.js';

const ADVERTISER = 11;
const FIELDS = { revenue_type: 'cpm', revenue_value: 4 };

/** A line item in the sandbox, with the test in campaign-sync's place. */
export class SeatLineItem {
  private version = 0;

  private constructor(
    private readonly stack: Stack,
    readonly id: number,
  ) {}

  static async create(stack: Stack): Promise<SeatLineItem> {
    const create = async (kind: string, fields: object): Promise<number> => {
      const body = { [kind]: { name: 'Spring', state: 'inactive', ...fields } };
      await stack.sandbox.console('POST', `/${kind}?advertiser_id=${ADVERTISER}`, body);
      return (await stack.sandbox.objects<{ id: number }>(kind)).at(-1)!.id;
    };
    const budget_intervals = [
      { start_date: '2040-03-01 00:00:00', end_date: '2040-03-31 23:59:59', lifetime_budget: 100 },
    ];
    const order = await create('insertion-order', { budget_intervals });
    const fields = { ...FIELDS, line_item_type: 'standard_v2', ad_types: ['banner'], budget_intervals };
    return new SeatLineItem(
      stack,
      await create('line-item', { ...fields, insertion_orders: [{ id: order }] }),
    );
  }

  get path(): string {
    return `/budget-splitter/${this.id}/splits`;
  }

  request(splits: Split[]): SplitsDesired {
    const version = ++this.version;
    return {
      id: `${this.id}-${version}`,
      version,
      advertiser_id: ADVERTISER,
      line_item_id: this.id,
      line_item_code: 'spring',
      requested_by: 'trafficker',
      splits: JSON.stringify(splits),
      line_item: JSON.stringify(FIELDS),
    };
  }

  async send(request: SplitsDesired): Promise<SplitsDesired> {
    await this.stack.produce(splitsDesired, [
      { key: String(this.id), value: splitsDesired.codec.encode(request) },
    ]);
    return request;
  }

  async outcomesOf({ id }: SplitsDesired): Promise<SplitsOutcome[]> {
    return (await this.stack.read(splitsOutcomes)).filter((outcome) => outcome.id === id);
  }

  async outcomeOf(request: SplitsDesired): Promise<SplitsOutcome> {
    await eventually(async () => (await this.outcomesOf(request)).length > 0);
    return (await this.outcomesOf(request))[0]!;
  }

  async apply(splits: Split[]): Promise<SplitsOutcome> {
    return this.outcomeOf(await this.send(this.request(splits)));
  }

  async held(): Promise<(Split & { id: number })[]> {
    const all = await this.stack.sandbox.objects<Split & { id: number; line_item_id: number }>('split');
    return all.filter((split) => split.line_item_id === this.id);
  }

  async writes(): Promise<string[]> {
    const calls = await this.stack.sandbox.calls();
    return calls
      .filter(({ path, method }) => path === this.path && method !== 'GET')
      .map(({ method }) => method);
  }

  /** Without the repeats that delivery at least once allows. */
  async changes(): Promise<SplitsChange[]> {
    const all = (await this.stack.read(splitsChanges)).filter((change) => change.line_item_id === this.id);
    return [...new Map(all.map((change) => [change.id, change])).values()];
  }
}
