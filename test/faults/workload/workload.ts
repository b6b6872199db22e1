import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../support/eventually.js';
import { AudienceModel, PAST_BUYERS, RECENT_BUYERS } from '../model/audience-model.js';
import { Random } from '../random.js';
import type { Rig } from '../rig/rig.js';
import type { Crm } from './crm.js';
import { EventGenerator } from './event-generator.js';
import { Gate } from './gate.js';
import { ManifestGenerator, type Command } from './manifest-generator.js';
import { People, peopleManifests } from './people.js';
import { SavedPlans } from './saved-plans.js';
import { Warehouse } from './warehouse.js';

const BATCH = { least: 30, most: 4000, pauseMs: 400 };
/** Spreads the events that a fault makes due over the seconds until the next one. */
const BATCHES_TO_CATCH_UP = 10;
const REVISION_PAUSE_MS = 2000;
/** On a slow machine, a longer queue would keep every line item in its first steps, out of the later faults' way. */
const MAX_UNFINISHED_LINE_ITEMS = 8;
const SNAPSHOT_PAUSE_MS = 10_000;
const PLAN_PAUSE_MS = 3000;
const PULL_PAUSE_MS = 8000;
/** Of a batch of Flightline's own events. */
const VENDORS_SHARE = 0.1;

const RULES_ON_TIME = [
  { kind: 'Audience', key: RECENT_BUYERS, where: 'last_order >= now - 1d' },
  { kind: 'Audience', key: PAST_BUYERS, where: 'last_order < now - 1d' },
];

export interface Pace {
  /** How many events should have been sent by now. */
  eventsDue(): number;
  faultsAreOver(): boolean;
  /** Whether the warehouse's last change is left to the schedule, which takes up to a minute. */
  waitsForSchedule(): boolean;
}

/** Keeps all of Flightline's inputs busy for as long as the faults last. */
export class Workload {
  readonly audiences = new AudienceModel();
  readonly events: EventGenerator;
  readonly manifests: ManifestGenerator;
  readonly people: People;
  readonly plans: SavedPlans;
  readonly warehouse: Warehouse;
  /** Saved plans pass through `reviews`, and all other input through `inputs`. */
  readonly inputs = new Gate();
  readonly reviews = new Gate();
  snapshots = 0;
  mayErase = true;
  private declared?: Promise<void>;
  private readonly commands: Command[] = [];
  private readonly random: Random;

  constructor(
    seed: number,
    private readonly rig: Rig,
    readonly crm: Crm,
  ) {
    this.events = new EventGenerator(new Random(seed, 'events'), this.audiences);
    this.people = new People(new Random(seed, 'people'), this.audiences);
    this.warehouse = new Warehouse(new Random(seed, 'warehouse'), this.audiences, rig, crm);
    this.manifests = new ManifestGenerator(new Random(seed, 'manifests'));
    const { reviewedOrders } = this.manifests.wanted;
    this.plans = new SavedPlans(new Random(seed, 'plans'), crm, rig.stack.sandbox, reviewedOrders);
    this.random = new Random(seed, 'commands');
  }

  get eventCount(): number {
    return this.events.count + this.people.count;
  }

  async liveLineItems(): Promise<number> {
    return (await this.rig.stack.sandbox.objects('line-item')).filter(({ state }) => state === 'active')
      .length;
  }

  /** Resolves once everything it made has been acknowledged. */
  async run(pace: Pace): Promise<void> {
    const { crm, events, people, warehouse } = this;
    const { tempo } = this.rig;
    const owed = (): number => pace.eventsDue() - this.eventCount;
    const size = (share = 1): number => {
      const wanted = pace.faultsAreOver() ? owed() : owed() / BATCHES_TO_CATCH_UP;
      return Math.max(Math.ceil(Math.min(wanted, BATCH.most) * share), BATCH.least);
    };
    const batch = (): string[] => Array.from({ length: size() }, () => events.next(this.mayErase));
    const repeat = async (pauseMs: number, step: () => Promise<void>, gate = this.inputs): Promise<void> => {
      for (let dueAt = 0; !pace.faultsAreOver() || owed() > 0; await sleep(BATCH.pauseMs * tempo)) {
        if (Date.now() < dueAt) continue;
        await gate.pass(step);
        dueAt = Date.now() + pauseMs * tempo;
      }
    };
    await Promise.all([
      repeat(0, () => crm.postEvents(batch())),
      repeat(0, () => crm.produceEvents(batch())),
      repeat(REVISION_PAUSE_MS, () => this.revise()),
      repeat(SNAPSHOT_PAUSE_MS, () =>
        crm.importSnapshot(events.snapshot()).then(() => void this.snapshots++),
      ),
      (this.declared = this.declareLaterFeatures()).then(() =>
        Promise.all([
          repeat(0, () => crm.sendPayloads(...people.next(size(VENDORS_SHARE), this.mayErase))),
          repeat(PULL_PAUSE_MS, () => warehouse.change().then(() => warehouse.askForRuns())),
          repeat(PLAN_PAUSE_MS, () => this.plans.next(), this.reviews),
        ]),
      ),
    ]);
    await this.finishLives();
    await warehouse.change();
    if (!pace.waitsForSchedule()) await warehouse.askForRuns();
  }

  /** Brings the input to a point at which the model knows its outcome, and holds it there. */
  async whilePaused<Result>(work: () => Promise<Result>): Promise<Result> {
    await this.declared;
    return this.reviews.whileShut(() =>
      this.inputs.whileShut(async () => {
        await this.finishLives();
        await this.warehouse.askForRuns();
        return work();
      }),
    );
  }

  private async finishLives(): Promise<void> {
    for (const rest of this.people.rest()) await this.crm.sendPayloads(...rest);
  }

  /** What the release before cannot do waits for the upgrade. */
  private async declareLaterFeatures(): Promise<void> {
    await eventually(() => !this.rig.release, { timeoutMs: Infinity });
    const manifests = [
      ...RULES_ON_TIME,
      ...peopleManifests(this.rig.stack.topicPrefix),
      ...this.warehouse.manifests,
    ];
    await this.inputs.pass(async () => {
      await this.warehouse.change();
      await this.crm.createSourceTopics();
      await this.crm.postCommand({ id: 'sources', issued_at: new Date().toISOString(), manifests });
    });
  }

  private async revise(): Promise<void> {
    const { crm, random, commands } = this;
    this.events.newestAudience++;
    if (this.manifests.wanted.lineItems.size - (await this.liveLineItems()) >= MAX_UNFINISHED_LINE_ITEMS)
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
