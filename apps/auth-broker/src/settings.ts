import { z } from 'zod';
import { fileText, type SettingsOf } from '#service';
import { xandrSettings } from '#xandr';
import { rsaPrivateKey } from './secrets/pem.js';

const always = (): boolean => true;

export const brokerSettings = z
  .object({
    ...xandrSettings,
    XANDR_USERNAME: z.string(),
    XANDR_PRIVATE_KEY_FILE: fileText.pipe(rsaPrivateKey).optional(),
    XANDR_KEY_NAME: z.string().optional(),
    XANDR_PASSWORD: z.string().optional(),
  })
  .refine((env) => 'XANDR_PRIVATE_KEY_FILE' in env === 'XANDR_KEY_NAME' in env, {
    error: 'XANDR_PRIVATE_KEY_FILE and XANDR_KEY_NAME must be set together',
    when: always,
  })
  .refine((env) => 'XANDR_PRIVATE_KEY_FILE' in env || 'XANDR_KEY_NAME' in env || 'XANDR_PASSWORD' in env, {
    error: 'set XANDR_PRIVATE_KEY_FILE and XANDR_KEY_NAME, or XANDR_PASSWORD',
    when: always,
  });

export type BrokerSettings = SettingsOf<typeof brokerSettings>;
