import type { SandboxOptions } from '#apps/xandr-sandbox';
import { startTrapProxy, type TrapProxy } from '../../audiences/trap-proxy.js';
import { startS3, type S3Server } from '../../support/s3.js';

const NAME = 'bss-958-us-east-2';
export const EXPORTS_BUCKET = 'exports';

export interface XandrBucket {
  /** It also holds the bucket that the warehouse exports to. */
  server: S3Server;
  /** Between avro-encoder and the server. */
  proxy: TrapProxy;
  env: Record<string, string>;
  forSandbox: SandboxOptions['bucket'];
}

export async function startXandrBucket(cleanUp: AsyncDisposableStack): Promise<XandrBucket> {
  const server = cleanUp.adopt(await startS3(NAME, EXPORTS_BUCKET), (each) => each.stop());
  const proxy = cleanUp.adopt(await startTrapProxy(server.endpoint), (each) => each.stop());
  const { endpoint, region, credentials } = server;
  return {
    server,
    proxy,
    env: {
      ...server.env,
      FLIGHTLINE_SOURCE_EXPORTS: `s3://${EXPORTS_BUCKET}`,
      FLIGHTLINE_SOURCE_EXPORTS_ENDPOINT: endpoint,
      FLIGHTLINE_SOURCE_EXPORTS_REGION: region,
      FLIGHTLINE_SOURCE_EXPORTS_ACCESS_KEY_ID: credentials.accessKeyId,
      FLIGHTLINE_SOURCE_EXPORTS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
      FLIGHTLINE_BSS_S3_BUCKET: NAME,
      FLIGHTLINE_BSS_S3_ENDPOINT: proxy.url,
      FLIGHTLINE_BSS_S3_ACCESS_KEY_ID: credentials.accessKeyId,
      FLIGHTLINE_BSS_S3_SECRET_ACCESS_KEY: credentials.secretAccessKey,
    },
    forSandbox: { name: NAME, endpoint, region, credentials, scanMs: 1000 },
  };
}
