import { afterAll, describe, expect, test } from '@jest/globals';
import { membershipChanges, tokenCopies } from '#contracts';
import { apply } from '../campaigns/seat.js';
import { eventually, useStack } from '../support/index.js';
import { add, Crm, identify, optOut, remove } from './crm.js';
import {
  backUp,
  dropBackup,
  expire,
  incidentsOnceReady,
  readTopic,
  restore,
  whileStopped,
  wipeKafka,
} from './disasters.js';

const LIMIT_MS = 600_000;
const services = ['auth-broker', 'audience-ingest', 'avro-encoder'];

function scenario(name, options, run) {
  describe(name, () => {
    const stack = useStack({ services, ...options });
    afterAll(() => dropBackup(stack));
    test(
      'ends with Xandr in agreement',
      async () => {
        const crm = new Crm(stack);
        await crm.post(add('vip', 'stays', 'out', 'removed'), identify('person', 'gold', 'phone'), {
          action: 'add',
          audience: 'vip',
          contact: 'person',
        });
        await crm.drained();
        await whileStopped(stack, () => backUp(stack));
        await run(stack, crm);
      },
      LIMIT_MS,
    );
  });
}

async function resync(stack, crm) {
  await stack.api('POST', '/v1/audiences/vip/resync');
  await crm.drained();
}

scenario(
  'a failover to a standby that is behind, under two replicas',
  { replicas: 2 },
  async (stack, crm) => {
    const pids = stack.processes().map(({ pid }) => pid);
    await crm.post(optOut('out'), remove('vip', 'removed'), add('vip', 'new'), add('first', 'one'));
    await crm.produce(add('second', 'two'), { action: 'opt_out', contact: 'person' });
    await crm.expectMembers({ vip: ['stays', 'new'], first: ['one'], second: ['two'] });
    await crm.drained();

    await restore(stack);
    await eventually(() =>
      crm.post(add('third', 'three'), add('second', 'later'), add('vip', 'out', 'phone')),
    );
    expect(await incidentsOnceReady(stack, services)).toContain(
      'audience-ingest postgres_restored consent.copies',
    );
    await resync(stack, crm);
    await crm.expectMembers({
      vip: ['stays', 'new'],
      first: ['one'],
      second: ['two', 'later'],
      third: ['three'],
    });
    expect(stack.processes().map(({ pid }) => pid)).toEqual(pids);
  },
);

scenario('a repair that takes long', {}, async (stack, crm) => {
  await crm.post(optOut('out'));
  await whileStopped(stack, async () => {
    await restore(stack);
    await stack.sql(`
      CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.1); RETURN OLD; END';
      CREATE TRIGGER dawdle BEFORE UPDATE ON audience_ingest.repair FOR EACH ROW EXECUTE FUNCTION dawdle()`);
  });
  await crm.post(add('vip', 'waits'), remove('vip', 'removed'));
  await crm.drained();
  await crm.expectMembers({ vip: ['stays', 'phone'] });
  expect((await stack.api('GET', '/v1/events/recovery')).body.state).toBe('catching_up');

  await stack.sql('DROP TRIGGER dawdle ON audience_ingest.repair');
  await crm.expectMembers({ vip: ['stays', 'phone', 'waits'] });
});

scenario('a job from before the restore that ends last', {}, async (stack, crm) => {
  const uploaded = async () => (await stack.sandbox.jobs()).filter(({ records }) => records > 0).length;
  const before = await uploaded();
  await stack.sandbox.holdJobs();
  await crm.post(add('vip', 'overtaken'));
  await eventually(async () => (await uploaded()) > before);
  await crm.post(optOut('overtaken'));
  await whileStopped(stack, () => restore(stack));
  await eventually(async () => (await uploaded()) > before + 1);
  await incidentsOnceReady(stack, services);
  await stack.sandbox.releaseJobs({ order: 'reverse' });
  await crm.drained();

  await stack.sql("UPDATE avro_encoder.second_sendings SET due_at = due_at - interval '1 hour'");
  await crm.expectMembers({ vip: ['stays', 'out', 'removed', 'phone'] });
});

scenario('a backup that is older than what Kafka keeps', {}, async (stack, crm) => {
  await crm.post(optOut('out'), { action: 'erase', contact: 'person' }, add('vip', 'unknown'));
  await crm.drained();
  await whileStopped(stack, async () => {
    await expire(stack, membershipChanges.name);
    await restore(stack);
  });
  expect(await incidentsOnceReady(stack, services)).toContain(
    'audience-ingest kafka_lost membership.changes',
  );
  await resync(stack, crm);
  await crm.expectMembers({ vip: ['stays', 'removed', 'unknown'] });
  expect(await stack.sql('SELECT * FROM audience_ingest.contacts')).toEqual([]);
  await crm.post(optOut('unknown'));
  await crm.expectMembers({ vip: ['stays', 'removed'] });
});

scenario('a backup from before a loss of Kafka', {}, async (stack, crm) => {
  const strangers = Array.from({ length: 20 }, (_, index) => `stranger-${index}`);
  await crm.post(optOut(...strangers.slice(0, 10)));
  await whileStopped(stack, () => backUp(stack));
  await crm.post(optOut('out', ...strangers.slice(10)), remove('vip', 'removed'));
  await crm.drained();
  await whileStopped(stack, () => wipeKafka(stack));
  await incidentsOnceReady(stack, services);
  await crm.drained();

  await whileStopped(stack, async () => {
    await restore(stack);
    await stack.sql(
      'UPDATE audience_ingest.topic_positions SET newest_ms = newest_ms - 3600000 WHERE newest_ms > 0',
    );
  });
  await incidentsOnceReady(stack, services);
  await crm.post(add('vip', ...strangers));
  await resync(stack, crm);
  await crm.expectMembers({ vip: ['stays', 'phone'] });
});

scenario('a loss of Kafka while the services run', { replicas: 2 }, async (stack, crm) => {
  await crm.produce(add('vip', 'before'));
  await crm.expectMembers({ vip: ['stays', 'out', 'removed', 'phone', 'before'] });
  await wipeKafka(stack);
  await crm.post(optOut('out'));
  await eventually(async () =>
    (await incidentsOnceReady(stack, services)).includes('audience-ingest kafka_lost crm.events'),
  );
  await crm.produce(remove('vip', 'removed'));
  await crm.expectMembers({ vip: ['stays', 'phone', 'before'] });
});

scenario('a kill between a send and its record', {}, async (stack, crm) => {
  await crm.post(add('vip', 'erased'), optOut('out'), remove('vip', 'removed'), {
    action: 'erase',
    contact: 'person',
  });
  await crm.post({ ...optOut('erased'), action: 'erase' });
  await crm.drained();
  await whileStopped(stack, () =>
    stack.sql("UPDATE audience_ingest.topic_positions SET next = 0 WHERE reader = ''"),
  );
  expect(await incidentsOnceReady(stack, services)).toEqual([]);
  await resync(stack, crm);
  await crm.expectMembers({ vip: ['stays'] });
  expect(
    await stack.sql("SELECT * FROM audience_ingest.memberships WHERE user_key ~ 'erased|phone'"),
  ).toEqual([]);
});

scenario(
  '`recover` right after a loss of Kafka, long before the next check is due',
  { services: undefined, env: { FLIGHTLINE_FAILOVER_TIMEOUT: '5m' } },
  async (stack, crm) => {
    await stack.api('POST', '/v1/auth/tokens', { name: 'copied', scopes: ['read'] });
    await eventually(async () => (await readTopic(stack, tokenCopies)).length > 0);
    await wipeKafka(stack);
    expect((await stack.cli(['recover', '--yes'])).stdout).toMatch(
      /auth-broker +kafka_lost +\S*token.copies/,
    );
    await crm.expectMembers({ vip: ['stays', 'out', 'removed', 'phone'] });
  },
);

scenario('a loss of Kafka that is answered twice before anything is sent', {}, async (stack, crm) => {
  await stack.sql(`
    CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''not yet''; END';
    CREATE TRIGGER keep BEFORE DELETE ON audience_ingest.resends EXECUTE FUNCTION keep()`);
  for (let asked = 0; asked < 2; asked++)
    expect((await stack.api('POST', '/v1/events/recovery', {})).status).toBe(200);
  expect(await stack.sql('SELECT FROM audience_ingest.resends')).toHaveLength(4);
  await stack.sql('DROP TRIGGER keep ON audience_ingest.resends');
  await crm.drained();
  await crm.expectMembers({ vip: ['stays', 'out', 'removed', 'phone'] });
});

scenario(
  'lost contacts that are sent again with their first dates',
  { services: undefined },
  async (stack, crm) => {
    const at = (minute, event) => ({
      ...event,
      occurred_at: new Date(Date.now() - (60 - minute) * 60_000).toISOString(),
    });
    const gold = (where) => apply(stack, [{ kind: 'Audience', key: 'gold', where }]);
    await gold('tier == gold');
    await crm.post(
      ...['back', 'relinked', 'demoted'].map((name) => at(0, identify(name, 'gold', name))),
      ...['back', 'relinked'].map((contact) => at(0, { action: 'add', audience: 'listed', contact })),
    );
    await crm.expectMembers({ gold: ['phone', 'back', 'relinked', 'demoted'] });
    await crm.drained();
    await whileStopped(stack, () => backUp(stack));
    const lost = [
      at(1, identify('back', 'gold', 'borrowed')),
      at(2, identify('back', 'gold', 'back')),
      at(3, identify('relinked', 'gold', 'other')),
      identify('demoted', 'silver', 'demoted'),
    ];
    for (const event of lost) await crm.post(event);
    await crm.expectMembers({ gold: ['phone', 'back', 'other'], listed: ['back', 'other'] });
    await crm.drained();

    await whileStopped(stack, () => restore(stack));
    await incidentsOnceReady(stack);
    await crm.expectMembers({ gold: ['phone', 'back'], listed: ['back'] });
    await crm.post(...lost, at(4, identify('relinked', 'gold', 'relinked')));
    expect((await stack.cli(['recover', '--sent-again', '--yes'])).code).toBe(0);
    await incidentsOnceReady(stack);
    await crm.drained();
    await crm.expectMembers({ gold: ['phone', 'back', 'relinked'], listed: ['back', 'relinked'] });
  },
);
