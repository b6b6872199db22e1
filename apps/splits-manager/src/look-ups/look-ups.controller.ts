import { Controller } from '@nestjs/common';
import type { z } from 'zod';
import type { SplitsPlanReply, SplitsPullReply } from '#contracts';
import { Endpoint, type EndpointInput, Input, Problem } from '#service';
import { isXandrError } from '#xandr';
import { LookUps, planRequestSchema, pullRequestSchema } from './look-ups.js';

const MAX_PLAN_BYTES = 16 * 2 ** 20;

function asProblem(error: unknown): never {
  if (!isXandrError(error)) throw error;
  throw error.transient
    ? new Problem(503, 'xandr_unavailable', error.message)
    : new Problem(502, 'xandr_refused', error.message);
}

@Controller()
export class LookUpsController {
  constructor(private readonly lookUps: LookUps) {}

  @Endpoint({
    method: 'POST',
    path: '/v1/splits/plan',
    scope: ['read', 'campaigns'],
    summary: "Compare line items' wanted splits with Xandr's; writes nothing",
    body: planRequestSchema,
    maxBodyBytes: MAX_PLAN_BYTES,
  })
  plan(@Input() { body }: EndpointInput<z.infer<typeof planRequestSchema>>): Promise<SplitsPlanReply> {
    return this.lookUps.plan(body.line_items).catch(asProblem);
  }

  @Endpoint({
    method: 'POST',
    path: '/v1/splits/pull',
    scope: ['read', 'campaigns'],
    summary: "Read line items' splits from Xandr, in the form of a manifest",
    body: pullRequestSchema,
  })
  pull(@Input() { body }: EndpointInput<z.infer<typeof pullRequestSchema>>): Promise<SplitsPullReply> {
    return this.lookUps.pull(body.line_item_ids).catch(asProblem);
  }
}
