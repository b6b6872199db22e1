import { Controller, type Type } from '@nestjs/common';
import { z } from 'zod';
import { INCIDENT_KINDS, type RecoveryReply } from '#contracts';
import { Recovery } from '#messaging';
import { Endpoint, Input, type EndpointInput } from '../http/endpoint.js';
import { Problem } from '../problem.js';

const reportQuery = z.strictObject({
  check: z.stringbool().default(false).describe('Whether to compare Postgres with Kafka first'),
});

const recoverySchema = z.strictObject({
  close: z
    .array(z.object({ kind: z.enum(INCIDENT_KINDS), topic: z.string().regex(/^[\w.-]+$/), times: z.int32() }))
    .default([])
    .describe('The incidents that were seen, as GET lists them'),
  republish: z.boolean().default(true).describe('Whether to publish again all that Postgres knows'),
  sent_again: z.boolean().default(false).describe('Whether all that a restore had lost has been sent again'),
});

/** The routes behind `flightline recover`, which every service has under a path of its own. */
export function recoveryController(path: string): Type {
  @Controller()
  class RecoveryController {
    constructor(private readonly recovery: Recovery) {}

    @Endpoint({
      method: 'GET',
      path,
      scope: 'read',
      summary: 'What Postgres or Kafka has lost',
      query: reportQuery,
    })
    async show(
      @Input() { query }: EndpointInput<undefined, z.output<typeof reportQuery>>,
    ): Promise<RecoveryReply> {
      const isChecked = !query.check || (await this.recovery.checkNow());
      return { ...(await this.report()), ...(!isChecked && { state: 'catching_up' }) };
    }

    @Endpoint({
      method: 'POST',
      path,
      scope: 'admin',
      summary: 'Publish again all that Postgres knows, and close incidents',
      body: recoverySchema,
    })
    async recover(@Input() { body }: EndpointInput<z.output<typeof recoverySchema>>): Promise<RecoveryReply> {
      if ((await this.report()).state !== 'ready')
        throw new Problem(
          503,
          'catching_up',
          'the service is still catching up with Kafka; send this again later',
        );
      if (body.sent_again) await this.recovery.onSentAgain();
      if (body.republish) await this.recovery.republishAll();
      for (const incident of body.close) await this.recovery.incidents.close(incident);
      return this.report();
    }

    private async report(): Promise<RecoveryReply> {
      const incidents = await this.recovery.incidents.list();
      return { state: (await this.recovery.isDone()) ? 'ready' : 'catching_up', incidents };
    }
  }
  return RecoveryController;
}
