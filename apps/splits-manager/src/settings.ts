import { z } from 'zod';
import { duration, type SettingsOf } from '#service';
import { xandrSettings } from '#xandr';

export const settings = z.object({
  ...xandrSettings,
  FLIGHTLINE_SPLITS_AUDIENCE_WAIT: duration('2m'),
});

export type Settings = SettingsOf<typeof settings>;
