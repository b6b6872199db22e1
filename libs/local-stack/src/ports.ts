import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

function listenError(port: number): Promise<NodeJS.ErrnoException | undefined> {
  return new Promise((resolve) => {
    const server = createServer().once('error', resolve);
    server.listen(port, LOOPBACK, () => server.close(() => resolve(undefined)));
  });
}

/**
 * A port is unbound until its server has started, and another process could choose it meanwhile. Holding the UDP port
 * of the same number marks it as taken for as long as this process lives.
 */
function claim(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const marker = createSocket('udp4').unref();
    marker.once('error', () => marker.close(() => resolve(false)));
    marker.bind({ port, address: LOOPBACK, exclusive: true }, () => resolve(true));
  });
}

/** Below the ephemeral range, so that no outgoing connection takes the port while its server restarts. */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 200; attempt++) {
    const port = randomInt(12_000, 32_000);
    if ((await claim(port)) && !(await listenError(port))) return port;
  }
  throw new Error(`Found no free port on ${LOOPBACK}: check that the loopback interface is up.`);
}

export async function assertPortFree(port: number, cure: string): Promise<void> {
  const error = await listenError(port);
  if (!error) return;
  const problem = error.code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${error.code})`;
  throw new Error(`Port ${port} ${problem}: ${cure}.`);
}
