import { PutObjectCommand } from '@aws-sdk/client-s3';
import { eventually } from '../../support/eventually.js';
import type { AudienceModel } from '../model/audience-model.js';
import type { Random } from '../random.js';
import type { Rig } from '../rig/rig.js';
import { EXPORTS_BUCKET } from '../rig/xandr-bucket.js';
import type { Crm } from './crm.js';

const FIRST_ID = 8_000_000_000;
const ROWS = 1000;
const [CUSTOMERS, PLATINUM, EXPORTED] = ['customers', 'platinum', 'exported'];
const PULLED = { kind: 'Source', schedule: { every: '1m' }, allow: ['mass_removal'] };

const TABLE_SOURCE = {
  ...PULLED,
  name: 'table',
  vendor: 'sql',
  secret_env: 'FLIGHTLINE_SOURCE_TABLE',
  query: 'SELECT id, xandr_id, tier, ads FROM customers',
  contact: 'id',
  contact_prefix: 'table:',
  ids: [{ field: 'xandr_id', type: 'xandr' }],
  traits: ['tier'],
  consent: { field: 'ads', opt_out: [false] },
  audience: CUSTOMERS,
};
const EXPORT_SOURCE = {
  ...PULLED,
  name: 'exports',
  vendor: 's3',
  secret_env: 'FLIGHTLINE_SOURCE_EXPORTS',
  prefix: 'nightly',
  audience: EXPORTED,
};

interface Customer {
  id: number;
  xandr_id: number;
  tier: string;
  ads: boolean;
}

/** A table of contacts in Postgres, and exports of its IDs to a bucket, both of which Flightline pulls. */
export class Warehouse {
  versions = 0;
  private customers: Customer[] = [];
  private lastId = FIRST_ID;
  readonly sources: { name: string }[];

  constructor(
    private readonly random: Random,
    private readonly model: AudienceModel,
    private readonly rig: Rig,
    private readonly crm: Crm,
  ) {
    this.sources = rig.bucket ? [TABLE_SOURCE, EXPORT_SOURCE] : [TABLE_SOURCE];
  }

  get manifests(): object[] {
    return [...this.sources, { kind: 'Audience', key: PLATINUM, where: `tier == ${PLATINUM}` }];
  }

  /** Some customers leave, join, opt out, or get another ID or tier. */
  async change(): Promise<void> {
    const { random } = this;
    const tier = (): string => random.pick([PLATINUM, 'bronze']);
    this.customers = this.customers
      .filter(() => !random.percent(3))
      .map((row) => ({
        id: row.id,
        xandr_id: random.percent(2) ? ++this.lastId : row.xandr_id,
        tier: random.percent(5) ? tier() : row.tier,
        ads: row.ads && !random.percent(1),
      }));
    while (this.customers.length < ROWS)
      this.customers.push({ id: ++this.lastId, xandr_id: this.lastId, tier: tier(), ads: true });
    this.crm.record(
      `warehouse ${++this.versions}`,
      this.customers.map((row) => JSON.stringify(row)).join('\n'),
    );
    await eventually(() => this.rig.postgres.replaceCustomers(this.customers), { timeoutMs: 600_000 });
    const agreeing = this.customers.filter(({ ads }) => ads);
    this.tellModel(CUSTOMERS, agreeing);
    this.tellModel(
      PLATINUM,
      agreeing.filter((row) => row.tier === PLATINUM),
    );
    if (this.rig.bucket) await this.export(agreeing);
  }

  /** A minute between scheduled runs would let few faults meet one. */
  async askForRuns(): Promise<void> {
    for (const { name } of this.sources) await this.crm.askForRun(name);
  }

  private async export(rows: Customer[]): Promise<void> {
    const part = (half: number): string =>
      ['xandr_id', ...rows.filter(({ id }) => id % 2 === half).map((row) => row.xandr_id), ''].join('\n');
    const files = { 'part-0.csv': part(0), 'part-1.csv': part(1), _SUCCESS: '\n' };
    for (const [name, Body] of Object.entries(files)) {
      const Key = `${EXPORT_SOURCE.prefix}/${String(this.versions).padStart(6, '0')}/${name}`;
      await this.rig.bucket!.server.client.send(new PutObjectCommand({ Bucket: EXPORTS_BUCKET, Key, Body }));
    }
    this.tellModel(EXPORTED, rows);
  }

  private tellModel(audience: string, rows: Customer[]): void {
    this.model.replace({
      audience,
      at: this.versions,
      users: rows.map(({ xandr_id }) => `xandr:${xandr_id}`),
    });
  }
}
