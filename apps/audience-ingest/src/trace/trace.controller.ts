import { Controller } from '@nestjs/common';
import type { z } from 'zod';
import type { TraceReply } from '#contracts';
import { Endpoint, Input, type EndpointInput } from '#service';
import { traceBody, Tracer } from './tracer.js';

@Controller()
export class TraceController {
  constructor(private readonly tracer: Tracer) {}

  // A POST, so that user IDs stay out of the access logs of proxies.
  @Endpoint({
    method: 'POST',
    path: '/v1/trace',
    scope: 'read',
    summary: 'Say why a user or a contact is in each audience, or not',
    body: traceBody,
  })
  trace(@Input() { body }: EndpointInput<z.output<typeof traceBody>>): Promise<TraceReply> {
    return this.tracer.trace(body);
  }
}
