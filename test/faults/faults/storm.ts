import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '../random.js';
import type { Rig } from '../rig/rig.js';
import type { Fault } from './fault.js';
import { LANES, type Lane } from './lanes.js';

const MAX_TRIES = 12;
/** Lets work move between two faults of a lane. */
const MAX_REST_MS = 3000;

/** Deals the faults in rounds. In each, every lane plays all its faults once, in a seeded order. */
export class Storm {
  readonly planned: number;
  /** How often each fault struck. */
  readonly struck = new Map<string, number>();
  count = 0;
  private readonly rounds: number;
  private readonly decks: Fault[][];

  /** At least `wanted` faults; with few wanted, one round of the core. */
  constructor(
    private readonly seed: number,
    wanted: number,
    private readonly log: (line: string) => void,
  ) {
    const coreIsEnough = wanted <= LANES.flatMap((lane) => lane.core).length;
    this.decks = LANES.map(({ core, more }) => (coreIsEnough ? core : [...core, ...more]));
    this.rounds = Math.max(1, Math.ceil(wanted / this.decks.flat().length));
    this.planned = this.rounds * this.decks.flat().length;
  }

  async blow(rig: Rig): Promise<void> {
    for (let round = 0; round < this.rounds; round++) {
      await Promise.all(
        LANES.map((lane, index) =>
          this.play(rig, lane, this.decks[index]!, new Random(this.seed, `round ${round} lane ${index}`)),
        ),
      );
    }
  }

  private async play(rig: Rig, { service }: Lane, deck: Fault[], random: Random): Promise<void> {
    for (const fault of random.shuffled(deck)) {
      await sleep(random.below(MAX_REST_MS));
      if (service) await rig.requireAlive(service);
      await this.land(rig, fault, random);
    }
  }

  private async land(rig: Rig, fault: Fault, random: Random): Promise<void> {
    for (let tries = 1; !(await fault.strike(rig, random)); tries++) {
      if (tries === MAX_TRIES) throw new Error(`Work has stalled: the moment never came to ${fault.name}.`);
      this.log(`still waiting: ${fault.name}`);
    }
    this.struck.set(fault.name, (this.struck.get(fault.name) ?? 0) + 1);
    this.log(`${++this.count}/${this.planned} ${fault.name}`);
  }
}
