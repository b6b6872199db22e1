import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../support/eventually.js';
import { unreadMessages } from '../verdict/backlog.js';
import { EXPOSED_MS, PATIENCE, type Disaster } from './disaster.js';
import { recover, untilRepaired } from './recover.js';
import { untilPublished } from './until-published.js';

/** Changes are left unread on their way to avro-encoder. Producers send again only their last seconds. */
export const wipe: Disaster = {
  name: "wipe Kafka's disks",
  async strike({ rig, workload, storm }) {
    const { crm, inputs } = workload;
    const { stack, kafka } = rig;
    const journal = await inputs.whileShut(async () => {
      // Nothing can publish an erased user's removals again, which the guide to recovery says.
      workload.mayErase = false;
      await untilPublished(stack);
      await eventually(async () => !Object.values(await unreadMessages(stack)).some(Boolean), PATIENCE);
      return crm.openJournal('kafka');
    });
    const encoders = rig.replicas('avro-encoder');
    for (const encoder of encoders) encoder.freeze();
    await sleep(EXPOSED_MS);
    await kafka.wipe();
    for (const encoder of encoders) encoder.thaw();
    await kafka.start();
    crm.closeJournal();
    workload.mayErase = true;
    await crm.createSourceTopics();
    return async () => {
      await journal.sendAgain();
      await untilRepaired(stack, 'kafka_lost');
      await storm.inLull(() => recover(stack));
    };
  },
};
