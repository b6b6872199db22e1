import { setTimeout as sleep } from 'node:timers/promises';
import { AudienceModel } from '../model/audience-model.js';
import { Random } from '../random.js';
import type { Crm } from './crm.js';
import { EventGenerator } from './event-generator.js';
import { ManifestGenerator, type Command } from './manifest-generator.js';

const BATCH = { least: 30, most: 2000, pauseMs: 250 };
/** Spreads the events that a fault makes due over the seconds until the next one. */
const BATCHES_TO_CATCH_UP = 20;
const REVISION_PAUSE_MS = 2500;
/** On a slow machine, a longer queue would keep every line item in its first steps, out of the later faults' way. */
const MAX_UNFINISHED_LINE_ITEMS = 8;
const SNAPSHOT_PAUSE_MS = 10_000;

export interface Pace {
  /** How many events should have been sent by now. */
  eventsDue(): number;
  faultsAreOver(): boolean;
  liveLineItems(): Promise<number>;
}

/** Keeps all of Flightline's inputs busy for as long as the faults last. */
export class Workload {
  readonly audiences = new AudienceModel();
  readonly events: EventGenerator;
  readonly manifests: ManifestGenerator;
  snapshots = 0;
  private readonly commands: Command[] = [];
  private readonly random: Random;

  constructor(
    seed: number,
    private readonly crm: Crm,
  ) {
    this.events = new EventGenerator(new Random(seed, 'events'), this.audiences);
    this.manifests = new ManifestGenerator(new Random(seed, 'manifests'));
    this.random = new Random(seed, 'commands');
  }

  /** Resolves once everything it made has been acknowledged. */
  async run(pace: Pace): Promise<void> {
    const owed = (): number => pace.eventsDue() - this.events.count;
    const batch = (): string[] => this.batch(pace.faultsAreOver() ? owed() : owed() / BATCHES_TO_CATCH_UP);
    const repeat = async (pauseMs: number, step: () => Promise<void>): Promise<void> => {
      for (let dueAt = 0; !pace.faultsAreOver() || owed() > 0; await sleep(BATCH.pauseMs)) {
        if (Date.now() < dueAt) continue;
        await step();
        dueAt = Date.now() + pauseMs;
      }
    };
    await Promise.all([
      repeat(0, () => this.crm.postEvents(batch())),
      repeat(0, () => this.crm.produceEvents(batch())),
      repeat(REVISION_PAUSE_MS, () => this.revise(pace)),
      repeat(SNAPSHOT_PAUSE_MS, () =>
        this.crm.importSnapshot(this.events.snapshot()).then(() => void this.snapshots++),
      ),
    ]);
  }

  private batch(wanted: number): string[] {
    const length = Math.min(Math.max(Math.ceil(wanted), BATCH.least), BATCH.most);
    return Array.from({ length }, () => this.events.next());
  }

  private async revise(pace: Pace): Promise<void> {
    const { crm, random, commands } = this;
    this.events.newestAudience++;
    if (this.manifests.wanted.lineItems.size - (await pace.liveLineItems()) >= MAX_UNFINISHED_LINE_ITEMS)
      return;
    const command = this.manifests.next();
    // The first goes over HTTP, where a mistake in the manifests is answered at once.
    await (commands.push(command) === 1 || random.percent(50)
      ? crm.postCommand(command)
      : crm.produceCommand(command));
    if (!random.percent(30)) return;
    const old = random.pick(commands);
    await crm.produceCommand(random.percent(50) ? old : { ...old, id: `${old.id}-late-${commands.length}` });
  }
}
