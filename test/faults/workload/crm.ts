import { createWriteStream, type WriteStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import kafkajs, { type Producer } from 'kafkajs';
import type { EventsReply } from '#contracts';
import { eventually } from '../../support/eventually.js';
import type { Stack } from '../../support/stack.js';
import type { Snapshot } from '../model/audience-model.js';
import type { Rig } from '../rig/rig.js';
import { Journal, type Repeat, type Store } from './journal.js';
import type { Command } from './manifest-generator.js';
import { SOURCE_TOPICS } from './people.js';
import { PARTITIONS, sendTo } from './send-to.js';
import type { User } from './users.js';

const PATIENCE = { timeoutMs: 900_000, intervalMs: 500 };
const REQUEST_TIMEOUT_MS = 30_000;
const COMMANDS = '/v1/campaigns/commands';
const WITHDRAWAL = /"action":"(opt_out|erase)"/;

export const INPUT_TOPICS = ['crm.events', 'campaign.commands', ...SOURCE_TOPICS];

interface Answer {
  status: number;
  text: string;
}

/** A client that repeats whatever was not acknowledged, as a real one must. */
export class Crm {
  /** Input that Flightline turned down for good, although all of it is valid. */
  readonly refusals: string[] = [];
  private readonly stack: Stack;
  private readonly producer: Producer;
  private readonly sent: WriteStream;
  private produced = 0;
  private journal?: Journal;

  constructor(private readonly rig: Rig) {
    this.stack = rig.stack;
    this.sent = createWriteStream(join(rig.dir, 'input.log'));
    this.producer = rig.stack.kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  }

  openJournal(store: Store): Journal {
    return (this.journal = new Journal(store));
  }

  closeJournal(): void {
    this.journal = undefined;
  }

  async postEvents(events: string[]): Promise<void> {
    this.note('postgres', (wasPublished) =>
      this.postEvents(events.filter((event) => !wasPublished || !WITHDRAWAL.test(event))),
    );
    this.noteRejected(await this.post('/v1/events', events.join('\n'), 'application/x-ndjson'));
  }

  produceEvents(events: string[]): Promise<void> {
    return this.produce('crm.events', events);
  }

  async sendPayloads(source: string, payloads: object[]): Promise<void> {
    if (SOURCE_TOPICS.includes(source))
      return this.produce(
        source,
        payloads.map((payload) => JSON.stringify(payload)),
      );
    this.note('postgres', () => this.sendPayloads(source, payloads));
    this.noteRejected(await this.post(`/v1/sources/${source}`, JSON.stringify(payloads)));
  }

  /** Waits for its turn behind a run that is under way. */
  async askForRun(source: string): Promise<void> {
    const path = `/v1/sources/${source}/runs`;
    const { status, text } = await eventually(async () => {
      const answer = await this.ask('POST', path, '{}');
      return answer.status !== 409 && answer;
    }, PATIENCE);
    if (status !== 202) this.refusals.push(`POST ${path} got ${status}: ${text}`);
  }

  async createSourceTopics(): Promise<void> {
    const topics = SOURCE_TOPICS.map((name) => ({
      topic: this.stack.topicPrefix + name,
      numPartitions: PARTITIONS,
    }));
    await eventually(
      () => this.stack.administer((admin) => admin.createTopics({ topics })).then(() => true),
      PATIENCE,
    );
  }

  async postCommand(command: Omit<Command, 'requested_by'> & Partial<Command>): Promise<void> {
    this.note('postgres', (wasPublished) => !wasPublished && this.postCommand(command));
    const { requested_by: _fromTheToken, ...body } = command;
    await this.post(COMMANDS, JSON.stringify(body));
  }

  plan(manifests: object[]): Promise<unknown> {
    return this.post('/v1/campaigns/plan', JSON.stringify({ manifests }));
  }

  /** Resolves to the code of its refusal, to `succeeded`, or to the command as it ended otherwise. */
  async applyPlan(command: { id: string }): Promise<string> {
    const { status, text } = await this.ask('POST', COMMANDS, JSON.stringify(command));
    if (status !== 202) return (JSON.parse(text) as { code: string }).code;
    return eventually(async () => {
      const stored = (await this.ask('GET', `${COMMANDS}/${command.id}`)).text;
      const state = (JSON.parse(stored) as { status: string }).status;
      return state !== 'running' && (state === 'succeeded' ? state : stored);
    }, PATIENCE);
  }

  produceCommand(command: Command): Promise<void> {
    return this.produce('campaign.commands', [JSON.stringify(command)]);
  }

  async importSnapshot({ audience, at, rows }: Snapshot & { rows: User[] }): Promise<void> {
    const file = join(this.stack.dir, 'snapshot.jsonl');
    const lines = rows
      .map(({ id }) => `${JSON.stringify({ action: 'add', audience, ids: [id] })}\n`)
      .join('');
    await writeFile(file, lines);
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
    this.record(args.join(' '), lines);
    await eventually(async () => {
      const { code, stderr } = await this.stack.cli(args, { command: this.rig.release });
      if (code === 3) this.refusals.push(`a snapshot had rejected rows: ${stderr}`);
      else if (code !== 0) throw new Error(`A snapshot was never imported: ${stderr}`);
    }, PATIENCE);
  }

  record(target: string, body: string): void {
    this.sent.write(`# ${new Date().toISOString()} ${target}\n${body}\n`);
  }

  private note(store: Store, repeat: Repeat): void {
    if (this.journal?.store === store) this.journal.repeats.push(repeat);
  }

  private noteRejected(reply: EventsReply | undefined): void {
    for (const { reason } of reply?.rejected ?? []) this.refusals.push(`an event was rejected: ${reason}`);
  }

  private async produce(topic: string, values: string[]): Promise<void> {
    this.note('kafka', () => this.produce(topic, values));
    this.record(topic, values.join('\n'));
    // One user's events land on different partitions, and so arrive in any order.
    const dealt = Map.groupBy(values, () => this.produced++ % PARTITIONS);
    const sends = [...dealt].map(([partition, share]) =>
      eventually(async () => {
        await this.producer.connect();
        await sendTo(
          this.producer,
          this.stack.topicPrefix + topic,
          partition,
          share.map((value) => ({ value })),
        );
      }, PATIENCE),
    );
    await Promise.all(sends);
  }

  private async post<Reply>(path: string, body: string, type?: string): Promise<Reply | undefined> {
    this.record(path, body);
    const { status, text } = await this.ask('POST', path, body, type);
    if (status < 300) return JSON.parse(text) as Reply;
    return void this.refusals.push(`POST ${path} got ${status}: ${text}`);
  }

  /** Until the answer is final. A source is unknown until its manifest has come through. */
  private ask(method: string, path: string, body?: string, type = 'application/json'): Promise<Answer> {
    const headers = { authorization: `Bearer ${this.stack.token}`, ...(body && { 'content-type': type }) };
    return eventually(async () => {
      const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
      const response = await fetch(this.stack.url + path, { method, headers, body, signal });
      const [{ status }, text] = [response, await response.text()];
      if (status >= 500 || status === 429 || (status === 404 && path.startsWith('/v1/sources/')))
        throw new Error(`${method} ${path} got ${status}: ${text}`);
      return { status, text };
    }, PATIENCE);
  }
}
