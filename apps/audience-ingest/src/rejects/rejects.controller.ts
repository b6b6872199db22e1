import { Controller } from '@nestjs/common';
import type { z } from 'zod';
import type { RejectsReply, ReplayReply } from '#contracts';
import { Endpoint, Input, type EndpointInput } from '#service';
import { RejectReview, rejectsQuery, replayBody } from './reject-review.js';

@Controller()
export class RejectsController {
  constructor(private readonly review: RejectReview) {}

  @Endpoint({
    method: 'GET',
    path: '/v1/rejects',
    scope: 'read',
    summary: 'List rejects, and count them by code',
    query: rejectsQuery,
  })
  list(@Input() { query }: EndpointInput<undefined, z.output<typeof rejectsQuery>>): Promise<RejectsReply> {
    return this.review.list(query);
  }

  @Endpoint({
    method: 'POST',
    path: '/v1/rejects/replay',
    scope: 'admin',
    summary: 'Check rejects again, and apply those that now pass',
    body: replayBody,
  })
  replay(@Input() { body }: EndpointInput<z.output<typeof replayBody>>): Promise<ReplayReply> {
    return this.review.replay(body);
  }
}
