import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Refusal } from './envelope.js';
import type { Call, Reply } from './route.js';

const MAX_BODY_BYTES = 16 * 2 ** 20;

export type Handler = (call: Call, response: ServerResponse) => Promise<void>;

export interface Listener {
  port: number;
  close(): Promise<void>;
}

export async function readText(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (bytes > MAX_BODY_BYTES) throw new Refusal('SYNTAX', 'the request body is too large', { status: 413 });
  return Buffer.concat(chunks).toString();
}

export function send(response: ServerResponse, { status = 200, headers, body }: Reply): void {
  response.writeHead(status, { 'content-type': 'application/json', ...headers });
  response.end(typeof body === 'string' ? body : JSON.stringify(body));
}

async function serve(handler: Handler, request: IncomingMessage, response: ServerResponse): Promise<void> {
  try {
    const { pathname: path, searchParams } = new URL(request.url!, 'http://sandbox');
    const query = Object.fromEntries(searchParams);
    await handler({ method: request.method!, path, query, text: '', request }, response);
  } catch (error) {
    if (response.headersSent) return void response.destroy();
    const refusal = error instanceof Refusal ? error : new Refusal('SYSTEM', String(error), { status: 500 });
    send(response, refusal.toReply());
  }
}

export async function listen(host: string, port: number, handler: Handler): Promise<Listener> {
  // Idle connections stay open, so that every reset a client sees is a fault someone asked for.
  const server: Server = createServer({ requestTimeout: 0, keepAliveTimeout: 0 }, (request, response) => {
    void serve(handler, request, response);
  });
  await once(server.listen(port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EADDRINUSE') throw error;
    throw new Error(`Port ${port} is in use: stop what listens there, or give the sandbox another port.`);
  });
  return {
    port: (server.address() as AddressInfo).port,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
}
