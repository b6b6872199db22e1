import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import kafkajs, { type Producer } from 'kafkajs';
import type { EventsReply } from '#contracts';
import { eventually } from '../../support/eventually.js';
import type { Stack } from '../../support/stack.js';
import type { Snapshot } from '../model/audience-model.js';
import type { Command } from './manifest-generator.js';
import type { User } from './users.js';

const PATIENCE = { timeoutMs: 300_000, intervalMs: 500 };
const REQUEST_TIMEOUT_MS = 10_000;

/** A client that repeats whatever was not acknowledged, as a real one must. */
export class Crm {
  /** Input that Flightline turned down for good, although all of it is valid. */
  readonly refusals: string[] = [];
  private readonly producer: Producer;

  constructor(private readonly stack: Stack) {
    this.producer = stack.kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  }

  async postEvents(events: string[]): Promise<void> {
    const reply = await this.post<EventsReply>('/v1/events', 'application/x-ndjson', events.join('\n'));
    for (const { reason } of reply?.rejected ?? []) this.refusals.push(`an event was rejected: ${reason}`);
  }

  produceEvents(events: string[]): Promise<void> {
    return this.produce('crm.events', events);
  }

  async postCommand(command: Command): Promise<void> {
    const { requested_by: _fromTheToken, ...body } = command;
    await this.post('/v1/campaigns/commands', 'application/json', JSON.stringify(body));
  }

  produceCommand(command: Command): Promise<void> {
    return this.produce('campaign.commands', [JSON.stringify(command)]);
  }

  async importSnapshot({ audience, at, rows }: Snapshot & { rows: User[] }): Promise<void> {
    const file = join(this.stack.dir, 'snapshot.jsonl');
    await writeFile(
      file,
      rows.map(({ id }) => `${JSON.stringify({ action: 'add', audience, ids: [id] })}\n`).join(''),
    );
    const args = [
      'import',
      file,
      '--audience',
      audience,
      '--replace',
      '--force',
      '--as-of',
      new Date(at).toISOString(),
    ];
    await eventually(async () => {
      const { code, stderr } = await this.stack.cli(args);
      if (code === 3) this.refusals.push(`a snapshot had rejected rows: ${stderr}`);
      else if (code !== 0) throw new Error(`A snapshot was never imported: ${stderr}`);
    }, PATIENCE);
  }

  close(): Promise<void> {
    return this.producer.disconnect();
  }

  private produce(topic: string, values: string[]): Promise<void> {
    // Without keys, one user's events land on different partitions and so arrive in any order.
    const messages = values.map((value) => ({ value }));
    return eventually(async () => {
      await this.producer.connect();
      await this.producer.send({ topic: this.stack.topicPrefix + topic, messages });
    }, PATIENCE);
  }

  private post<Reply>(path: string, type: string, body: string): Promise<Reply | undefined> {
    const headers = { authorization: `Bearer ${this.stack.token}`, 'content-type': type };
    return eventually(async () => {
      const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
      const response = await fetch(this.stack.url + path, { method: 'POST', headers, body, signal });
      const text = await response.text();
      if (response.ok) return JSON.parse(text) as Reply;
      const failure = `POST ${path} got ${response.status}: ${text}`;
      if (response.status >= 500 || response.status === 429) throw new Error(failure);
      return void this.refusals.push(failure);
    }, PATIENCE);
  }
}
