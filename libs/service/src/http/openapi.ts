import { z } from 'zod';
import type { EndpointSpec } from './endpoint.js';

const PATH_PARAMETER = /:(\w+)/g;

const problem = {
  type: 'object',
  required: ['status', 'code', 'detail'],
  properties: {
    title: { type: 'string' },
    status: { type: 'integer' },
    code: { type: 'string' },
    detail: { type: 'string' },
  },
};

function jsonSchemaOf(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  const { $schema, ...rest } = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
  return rest;
}

function parametersOf({ path, query }: EndpointSpec): object[] {
  const { properties = {}, required = [] } = query ? jsonSchemaOf(query) : {};
  return [
    ...[...path.matchAll(PATH_PARAMETER)].map(([, name]) => ({
      name,
      in: 'path',
      required: true,
      schema: { type: 'string' },
    })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      schema,
    })),
  ];
}

function requestBodyOf({ body, streamedBody }: EndpointSpec): object | undefined {
  const schemas = body ? { 'application/json': body } : streamedBody;
  if (!schemas) return undefined;
  const content = Object.entries(schemas).map(([type, schema]) => [
    type,
    schema ? { schema: jsonSchemaOf(schema) } : {},
  ]);
  return { content: Object.fromEntries(content) as object };
}

function operationOf(spec: EndpointSpec): object {
  return {
    summary: spec.summary,
    security:
      spec.scope === 'signature' || spec.scope === 'public'
        ? []
        : [spec.scope].flat().map((scope) => ({ bearer: [scope] })),
    parameters: parametersOf(spec),
    requestBody: requestBodyOf(spec),
    responses: {
      [spec.status ?? 200]: { description: 'Done' },
      default: {
        description: 'Refused',
        content: { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } },
      },
    },
  };
}

/** Built from the schemas that check requests, so the two cannot part. */
export function openApiDocument(endpoints: EndpointSpec[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const spec of endpoints) {
    (paths[spec.path.replace(PATH_PARAMETER, '{$1}')] ??= {})[spec.method.toLowerCase()] = operationOf(spec);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Flightline', version: '1' },
    paths,
    components: {
      schemas: { Problem: problem },
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } },
    },
  };
}
