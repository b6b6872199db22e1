import type { IncomingMessage } from 'node:http';
import {
  applyDecorators,
  createParamDecorator,
  HttpCode,
  RequestMapping,
  RequestMethod,
  SetMetadata,
  type ExecutionContext,
  type INestApplication,
} from '@nestjs/common';
import { MetadataScanner, ModulesContainer } from '@nestjs/core';
import type { z } from 'zod';
import type { Scope } from '#contracts';
import type { Caller } from '../auth/caller.js';

const ENDPOINT = Symbol('endpoint');

export interface EndpointSpec {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** In full, such as `/v1/audiences/:key`. */
  path: string;
  /** Any one of several will do. With `signature`, the handler itself checks a webhook's signature. */
  scope: Scope | Scope[] | 'signature' | 'public';
  summary: string;
  /** 200 unless given. */
  status?: number;
  query?: z.ZodType;
  /** A JSON body, which is read and checked before the handler runs. */
  body?: z.ZodType;
  /** 1 MB unless given. */
  maxBodyBytes?: number;
  /** Describes, by media type, a body that the handler reads from `request`. */
  streamedBody?: Record<string, z.ZodType | null>;
}

export interface EndpointInput<Body = undefined, Query = undefined> {
  caller: Caller;
  params: Record<string, string>;
  query: Query;
  body: Body;
  request: IncomingMessage;
}

export interface WithInput {
  input?: EndpointInput<unknown, unknown>;
}

/** Declares a route once, for the router, the guard and OpenAPI. A route without it is refused. */
export function Endpoint(spec: EndpointSpec): MethodDecorator {
  return applyDecorators(
    RequestMapping({ method: RequestMethod[spec.method], path: spec.path }),
    HttpCode(spec.status ?? 200),
    SetMetadata(ENDPOINT, spec),
  );
}

/** Gives a handler its checked `EndpointInput`. */
export const Input: () => ParameterDecorator = createParamDecorator(
  (_data: unknown, context: ExecutionContext) => context.switchToHttp().getRequest<WithInput>().input,
);

export function specOf(handler: object): EndpointSpec | undefined {
  return Reflect.getMetadata(ENDPOINT, handler) as EndpointSpec | undefined;
}

export function endpointsOf(app: INestApplication): EndpointSpec[] {
  const controllers = [...app.get(ModulesContainer).values()].flatMap((module) => [
    ...module.controllers.values(),
  ]);
  return controllers.flatMap(({ instance }) => {
    const methods = Object.getPrototypeOf(instance) as Record<string, object>;
    return new MetadataScanner().getAllMethodNames(methods).flatMap((name) => specOf(methods[name]!) ?? []);
  });
}
