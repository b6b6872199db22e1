import { createPublicKey } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startSandbox } from '#apps/xandr-sandbox';
import { savedSecret, writePrivateFile } from '#local-stack';
import type { Lifetime } from './lifetime.js';

/** Xandr's own limits would have a first try wait for twenty minutes. */
const SHORT_INTERVALS = {
  FLIGHTLINE_UPLOAD_INTERVAL: '500ms',
  FLIGHTLINE_JOB_POLL_INTERVAL: '250ms',
  FLIGHTLINE_SEGMENT_WARMUP: '100ms',
  FLIGHTLINE_DRIFT_INTERVAL: '15s',
  FLIGHTLINE_LOST_WRITE_WAIT: '5s',
  FLIGHTLINE_SPEND_INTERVAL: '1m',
  // The sandbox backdates a new line item's delivery to the start of its flight.
  FLIGHTLINE_SPEND_WINDOW: '30d',
};

/** Starts a sandbox that accepts whatever credentials `env` has. Returns the settings that `env` lacks. */
export async function startBuiltInSandbox(
  dataDir: string,
  env: NodeJS.ProcessEnv,
  lifetime: Lifetime,
): Promise<NodeJS.ProcessEnv> {
  const sandbox = await startSandbox({
    dataDir: join(dataDir, 'sandbox'),
    ...(/^\d+$/.test(env.XANDR_MEMBER_ID ?? '') && { memberId: Number(env.XANDR_MEMBER_ID) }),
    ...(env.XANDR_USERNAME && { username: env.XANDR_USERNAME }),
    ...(env.XANDR_PASSWORD && { password: env.XANDR_PASSWORD }),
    publicKeys: publicKeysOf(env),
  });
  lifetime.defer(() => sandbox.stop());
  const { XANDR_PASSWORD, ...seat } = sandbox.env;
  // Its port changes with each start, so it goes by a name that lasts as long as its data.
  const id = await savedSecret(join(dataDir, 'sandbox', 'id'));
  const FLIGHTLINE_SEAT_ALIAS = `the built-in sandbox ${id.slice(0, 8)}`;
  return {
    ...SHORT_INTERVALS,
    ...seat,
    FLIGHTLINE_SEAT_ALIAS,
    XANDR_GETUID_URL: `${seat.XANDR_API_URL}/getuid`,
    ...(!env.XANDR_PRIVATE_KEY_FILE && { XANDR_PASSWORD }),
  };
}

function publicKeysOf({ XANDR_KEY_NAME, XANDR_PRIVATE_KEY_FILE }: NodeJS.ProcessEnv): Record<string, string> {
  if (!XANDR_KEY_NAME || !XANDR_PRIVATE_KEY_FILE) return {};
  try {
    const key = createPublicKey(readFileSync(XANDR_PRIVATE_KEY_FILE));
    return { [XANDR_KEY_NAME]: key.export({ type: 'spki', format: 'pem' }).toString() };
  } catch {
    // auth-broker says what is wrong with the key.
    return {};
  }
}

/** Segment IDs learnt from the sandbox would name somebody's real segments on a seat, and the reverse. */
export async function assertSameXandr(dataDir: string, env: NodeJS.ProcessEnv): Promise<void> {
  const marker = join(dataDir, 'xandr');
  const now = env.XANDR_API_URL ? 'XANDR_API_URL' : 'the built-in sandbox';
  if (!existsSync(marker)) return writePrivateFile(marker, now);
  const before = readFileSync(marker, 'utf8');
  if (before === now) return;
  throw new Error(`${dataDir} holds what was sent to ${before}: choose another --data-dir to use ${now}.`);
}

/** Xandr would take the sandbox's segment IDs for those of real segments. */
export function refuseBucketBesideSandbox(env: NodeJS.ProcessEnv): void {
  if (env.XANDR_API_URL || env.FLIGHTLINE_BSS_TRANSPORT !== 's3') return;
  throw new Error(
    "FLIGHTLINE_BSS_TRANSPORT=s3 would send the built-in sandbox's segment IDs to your bucket: " +
      "unset it, or set XANDR_API_URL to the bucket's seat",
  );
}
