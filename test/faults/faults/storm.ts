import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '../random.js';
import type { Rig } from '../rig/rig.js';
import { Gate } from '../workload/gate.js';
import type { Fault } from './fault.js';
import type { Lane } from './lanes.js';

/** When a fault has waited this long for its moment, the other lanes hold off, so that work can reach it. */
const HOLD_OFF_AFTER_MS = 90_000;
/** If the moment still does not come, work has stalled. */
const STALLED_AFTER_MS = 600_000;
/** Lets work move between two faults of a lane. */
const MAX_REST_MS = 3000;
const POLL_MS = 250;
/** Mild faults are quick, and would otherwise make up nearly the whole count. */
const MOST_MILD_SHARE = 5 / 6;

export type Deck = Omit<Lane, 'core' | 'more'> & { faults: Fault[] };

interface Player extends Deck {
  random: Random;
  dueAt: number;
  /** Since when its faults have waited for their moment in vain. */
  waitsSince?: number;
}

/** Deals faults in lanes that run side by side. Each lane takes the fault that has struck least, or one of those. */
export class Storm {
  /** How often each fault struck. */
  readonly struck = new Map<string, number>();
  count = 0;
  mildCount = 0;
  /** Once set, no more faults begin. */
  isOutOfTime = false;
  private readonly players: Player[];
  private readonly gate = new Gate();

  constructor(
    private readonly rig: Rig,
    decks: Deck[],
    seed: number,
    private readonly log: (line: string) => void,
  ) {
    this.players = decks.map((deck, index) => ({
      ...deck,
      random: new Random(seed, `lane ${index}`),
      dueAt: 0,
    }));
  }

  get kinds(): number {
    return new Set(this.players.flatMap(({ faults }) => faults)).size;
  }

  /** Until the count has reached `goal`, and with `everyKind` until each fault that can strike has done so. */
  async blow(goal: number, { everyKind = true } = {}): Promise<void> {
    const players = this.players.filter((player) => this.playable(player).length > 0);
    const mayHoldMild = players.some(({ isMild }) => !isMild);
    await Promise.all(
      players.map(async (player) => {
        for (; ; await sleep(POLL_MS)) {
          const fault = this.next(player);
          const isOwed = everyKind && !this.struck.has(fault.name);
          if (this.isOutOfTime || (!isOwed && this.count >= goal))
            return void (player.waitsSince = undefined);
          if (player.waitsSince === undefined && this.isHoldingOff) continue;
          const isTooMild = player.isMild && mayHoldMild && this.mildCount >= this.count * MOST_MILD_SHARE;
          const isDue = isOwed || (Date.now() >= player.dueAt && !isTooMild);
          if (isDue || player.waitsSince !== undefined) await this.play(player, fault);
        }
      }),
    );
  }

  /** Runs `work` when the faults under way have ended, and begins no other meanwhile. */
  inLull(work: () => Promise<void>): Promise<void> {
    return this.gate.whileShut(work);
  }

  note(name: string): void {
    this.struck.set(name, (this.struck.get(name) ?? 0) + 1);
    this.log(`${++this.count} ${name}`);
  }

  private get isHoldingOff(): boolean {
    return this.players.some(({ waitsSince = Infinity }) => Date.now() - waitsSince > HOLD_OFF_AFTER_MS);
  }

  private playable({ faults }: Player): Fault[] {
    return faults.filter(({ route = this.rig.route }) => route === this.rig.route);
  }

  private next(player: Player): Fault {
    const turns = ({ name, weight = 1 }: Fault): number => (this.struck.get(name) ?? 0) / weight;
    return player.random.shuffled(this.playable(player)).sort((a, b) => turns(a) - turns(b))[0]!;
  }

  private async play(player: Player, fault: Fault): Promise<void> {
    const { service, random, isMild, gapMs = 0 } = player;
    await sleep(random.below(MAX_REST_MS));
    await this.gate.pass(async () => {
      if (service) await this.rig.requireAlive(service);
      player.waitsSince ??= Date.now();
      if (await fault.strike(this.rig, random)) {
        [player.waitsSince, player.dueAt] = [undefined, Date.now() + gapMs];
        if (isMild) this.mildCount++;
        this.note(fault.name);
      } else if (Date.now() - player.waitsSince < STALLED_AFTER_MS) this.log(`still waiting: ${fault.name}`);
      else throw new Error(`Work has stalled: the moment never came to ${fault.name}.`);
    });
  }
}
