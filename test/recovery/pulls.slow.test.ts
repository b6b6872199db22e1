import { afterAll, expect, test } from '@jest/globals';
import { declare } from '../consent/consent-rig.js';
import { runHelpers } from '../pulls/runs.js';
import { createWarehouse, type Warehouse } from '../pulls/warehouse.js';
import { eventually, useStack } from '../support/index.js';
import { Crm } from './crm.js';
import { backUp, dropBackup, incidentsOnceReady, restore, whileStopped } from './disasters.js';

const services = ['auth-broker', 'audience-ingest', 'avro-encoder'];
let warehouse: Warehouse;
const stack = useStack(async () => {
  warehouse = await createWarehouse();
  return { services, env: { FLIGHTLINE_SOURCE_WAREHOUSE: warehouse.readerUrl } };
});
afterAll(() => Promise.all([warehouse.stop(), dropBackup(stack)]));
const [crm, { run }] = [new Crm(stack), runHelpers(stack)];

async function pull(rows) {
  await warehouse.sql(`TRUNCATE customers; INSERT INTO customers VALUES ${rows}`);
  return run('table', 'force=true');
}

test('after a restore, rows that changed since the backup and then changed back are taken again', async () => {
  const asInBackup =
    "('stays', 1, 'gold'), ('demoted', 2, 'gold'), ('new-phone', 3, 'gold'), ('left', 4, 'gold')";
  await warehouse.sql('CREATE TABLE customers (id text, xandr_id bigint, tier text)');
  await declare(
    stack,
    `kind: Source
name: table
vendor: sql
secret_env: FLIGHTLINE_SOURCE_WAREHOUSE
query: SELECT * FROM customers
contact: id
ids: [{ field: xandr_id, type: xandr }]
traits: [tier]
audience: customers
---
kind: Audience
key: gold
where: tier == gold`,
  );
  await pull(asInBackup);
  await crm.drained();
  await whileStopped(stack, () => backUp(stack));
  await pull("('stays', 1, 'gold'), ('demoted', 2, 'silver'), ('new-phone', 30, 'gold')");
  await crm.expectMembers({ gold: ['1', '30'], customers: ['1', '2', '30'] });
  await crm.drained();

  await whileStopped(stack, () => restore(stack));
  await incidentsOnceReady(stack, services);
  await pull(asInBackup);
  await eventually(async () => expect(await crm.members('gold')).toEqual(expect.arrayContaining(['2', '4'])));
  const sentAgain = await stack.api('POST', '/v1/events/recovery', { sent_again: true, republish: false });
  expect(sentAgain.status).toBe(200);
  await crm.expectMembers({ gold: ['1', '2', '3', '4'], customers: ['1', '2', '3', '4'] });
  expect(await pull(asInBackup)).toMatchObject({ changed: 0, unchanged: 4 });
}, 300_000);
