import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { pipeline } from 'node:stream';

/** Stands in for an Ingress: `targets` gives the URLs that may take a path, and they take turns. */
export async function startProxy(port: number, targets: (path: string) => string[]): Promise<() => void> {
  const turns = new Map<string, number>();
  const server = createServer((incoming, outgoing) => {
    const { method, headers, url: path = '/' } = incoming;
    const urls = targets(path);
    const turn = turns.get(urls.join()) ?? 0;
    turns.set(urls.join(), turn + 1);
    const target = urls[turn % urls.length];
    if (!target) return void outgoing.writeHead(503).end('No replica is ready.');

    const upstream = request(target, { method, headers, path, agent: false }, (reply) => {
      pipeline(reply, outgoing.writeHead(reply.statusCode ?? 502, reply.headers), () => undefined);
    });
    upstream.on('error', (error) => outgoing.headersSent || outgoing.writeHead(502).end(error.message));
    outgoing.on('close', () => upstream.destroy());
    incoming.pipe(upstream);
  });
  server.requestTimeout = 0;
  server.keepAliveTimeout = 120_000;
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return () => server.close().closeAllConnections();
}
