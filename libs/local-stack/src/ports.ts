import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

function listenError(port: number): Promise<NodeJS.ErrnoException | undefined> {
  return new Promise((resolve) => {
    const server = createServer().once('error', resolve);
    server.listen(port, LOOPBACK, () => server.close(() => resolve(undefined)));
  });
}

const handedOut = new Set<number>();

/** Below the ephemeral range, so that no outgoing connection takes the port while its server restarts. */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 200; attempt++) {
    const port = randomInt(12_000, 32_000);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (!(await listenError(port))) return port;
  }
  throw new Error(`Found no free port on ${LOOPBACK}: check that the loopback interface is up.`);
}

export async function assertPortFree(port: number, cure: string): Promise<void> {
  const error = await listenError(port);
  if (!error) return;
  const problem = error.code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${error.code})`;
  throw new Error(`Port ${port} ${problem}: ${cure}.`);
}
