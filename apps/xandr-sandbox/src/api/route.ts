import type { IncomingMessage } from 'node:http';

export type Json = Record<string, unknown>;

export interface Call {
  method: string;
  path: string;
  query: Record<string, string>;
  /** The body as text; empty on the upload host, which streams `request` instead. */
  text: string;
  request: IncomingMessage;
}

export interface Reply {
  status?: number;
  headers?: Record<string, string | string[]>;
  /** A string is sent as it is, anything else as JSON. */
  body: unknown;
}

export interface Route {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  path: string | RegExp;
  /** Needs no session. */
  open?: boolean;
  handle(call: Call): Reply | Promise<Reply>;
}

export function findRoute(routes: Route[], { method, path }: Call): Route | undefined {
  return routes.find(
    (route) =>
      route.method === method &&
      (typeof route.path === 'string' ? route.path === path : route.path.test(path)),
  );
}
