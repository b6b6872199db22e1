import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../support/eventually.js';
import type { Rig } from '../rig/rig.js';
import { EXPOSED_MS, PATIENCE, type Disaster } from './disaster.js';
import { recover, untilRepaired } from './recover.js';
import { untilPublished } from './until-published.js';

const FAULTS_SINCE_BACKUP = 8;

/** Opt-outs, erasures and commands that had reached Kafka are not sent again. */
function goBack(name: string, restore: (rig: Rig) => Promise<void>): Disaster {
  return {
    name,
    async strike({ rig, workload, storm }) {
      const { crm, inputs, reviews } = workload;
      const journal = await inputs.whileShut(() => Promise.resolve(crm.openJournal('postgres')));
      await rig.postgres.backUp();
      await storm.blow(storm.count + FAULTS_SINCE_BACKUP, { everyKind: false });
      await reviews.shut();
      await inputs.whileShut(() => untilPublished(rig.stack).then(() => journal.markPublished()));
      await sleep(EXPOSED_MS);
      await restore(rig);
      crm.closeJournal();
      return async () => {
        await untilRepaired(rig.stack, 'postgres_restored');
        await storm.inLull(async () => {
          await recover(rig.stack);
          await journal.sendAgain();
          await recover(rig.stack, '--sent-again');
        });
        const { snapshots } = workload;
        await eventually(() => workload.snapshots > snapshots, PATIENCE);
        reviews.open();
      };
    },
  };
}

export const restore = goBack('restore Postgres from a backup', async (rig) => {
  const replicas = rig.stack.processes();
  await Promise.all(replicas.map((replica) => replica.stop()));
  await rig.postgres.restore();
  await Promise.all(replicas.map((replica) => rig.revive(replica)));
});

export const restoreUnderServices = goBack('restore Postgres under running services', (rig) =>
  rig.postgres.restore(),
);
