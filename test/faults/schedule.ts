import { RELEASES } from '../upgrade/release.js';
import type { Disaster } from './disasters/disaster.js';
import { restore, restoreUnderServices } from './disasters/restore.js';
import { upgrade } from './disasters/upgrade.js';
import { wipe } from './disasters/wipe.js';
import type { Lane } from './faults/lanes.js';
import type { Deck } from './faults/storm.js';
import type { RigOptions, Route } from './rig/rig.js';

export interface RunOptions {
  seed: number;
  faults: number;
  events: number;
  short?: boolean;
  /** Leaves out the faults and disasters whose names do not match. */
  only?: RegExp;
  /** The numbers of the chapters to play, from 1. All, if left out. */
  chapters?: number[];
  /** How long after the start the faults end, however few they were. */
  seconds?: number;
}

/** A stretch of the run: its disaster, an equal share of the faults, and a verdict. */
export interface Chapter {
  route: Route;
  disaster?: Disaster;
}

/** A wipe has every membership sent again, so it comes while they are few. */
const CHAPTERS: Required<Chapter>[] = [
  { route: 'api', disaster: upgrade },
  { route: 's3', disaster: wipe },
  { route: 's3', disaster: restoreUnderServices },
  { route: 'api', disaster: restore },
];

export function chaptersOf({ short, only, chapters }: RunOptions): Chapter[] {
  if (short) return [{ route: 'api' }];
  return CHAPTERS.filter((_, index) => chapters?.includes(index + 1) ?? true).map(({ route, disaster }) =>
    only?.test(disaster.name) === false ? { route } : { route, disaster },
  );
}

export function decksOf(lanes: Lane[], { short, only }: RunOptions): Deck[] {
  return lanes.map(({ core, more, ...lane }) => ({
    ...lane,
    ...(short && { gapMs: 0 }),
    faults: (short ? core : [...core, ...more]).filter(({ name }) => only?.test(name) ?? true),
  }));
}

export function rigFor(options: RunOptions): RigOptions {
  const release = chaptersOf(options)[0]!.disaster === upgrade ? RELEASES[1] : undefined;
  return { brokers: options.short ? 1 : 3, hasBucket: !options.short, tempo: options.short ? 1 : 2, release };
}
