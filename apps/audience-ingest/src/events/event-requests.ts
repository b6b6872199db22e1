import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { MAX_EVENT_BYTES, type EventsReply } from '#contracts';
import { InvalidInput, parseJson } from '#identity';
import { readBody, refuseLongBody } from '#service';
import type { EventBatch } from '../intake/event-batch.js';
import { Intake } from '../intake/intake.js';
import { ITEMS_PER_TURN, nextTurn } from '../intake/turns.js';
import { splitBody, type SplitBody } from './split-body.js';

export const MAX_BODY_BYTES = 32 * 1024 * 1024;
const MAX_EVENTS = 500_000;
const MAX_LISTED_REJECTS = 100_000;
const EVENTS_PER_BATCH = 2500;
const SMALL_BODY_BYTES = 1024 * 1024;
const LARGE_BODIES_AT_ONCE = 2;

export function readEventJson(bytes: Buffer): unknown {
  if (bytes.length > MAX_EVENT_BYTES)
    throw new InvalidInput('too_large', `the event is larger than ${MAX_EVENT_BYTES} bytes`);
  const text = bytes.toString();
  if (text.includes('\uFFFD') && !isUtf8(bytes))
    throw new InvalidInput('invalid_encoding', 'the event is not UTF-8');
  return parseJson(text);
}

/** `POST /v1/events`: checks each event, and keeps them all or none. */
@Injectable()
export class EventRequests {
  /** Further large bodies wait in their sockets, not in memory. */
  private readonly largeBodies = pLimit(LARGE_BODIES_AT_ONCE);

  constructor(private readonly intake: Intake) {}

  receive(request: IncomingMessage): Promise<EventsReply> {
    refuseLongBody(request, MAX_BODY_BYTES);
    const { 'content-length': length, 'content-encoding': encoding } = request.headers;
    return Number(length) <= SMALL_BODY_BYTES && !encoding
      ? this.store(request)
      : this.largeBodies(() => this.store(request));
  }

  private async store(request: IncomingMessage): Promise<EventsReply> {
    const bytes = await readBody(request, MAX_BODY_BYTES);
    const type = request.headers['content-type'];
    refuseTooMany(splitBody(bytes, type));
    const body = splitBody(bytes, type);
    const reply: EventsReply = { accepted: 0, rejected: [] };
    await this.intake.accept(
      (arrivedUs) => this.batchesOf(body, arrivedUs, reply),
      (rejects) => {
        for (const { order, reason } of rejects) {
          reply.accepted--;
          if (reply.rejected.length < MAX_LISTED_REJECTS) reply.rejected.push({ index: order - 1, reason });
          else reply.rejected_unlisted = (reply.rejected_unlisted ?? 0) + 1;
        }
      },
    );
    reply.rejected.sort((a, b) => a.index - b.index);
    return reply;
  }

  private async *batchesOf(
    { items, standAlone }: SplitBody,
    arrivedUs: number,
    reply: EventsReply,
  ): AsyncGenerator<EventBatch> {
    let [batch, order] = [this.intake.newBatch(), 0];
    for (const item of items) {
      order++;
      reply.accepted++;
      batch.check(
        { origin: 'http', arrivedUs, order },
        () => readEventJson(item),
        () => ({ position: `index ${order - 1}`, payload: item }),
      );
      if (!standAlone) refuseBrokenDocument(batch, order);
      if (order % ITEMS_PER_TURN === 0) await nextTurn();
      if (order % EVENTS_PER_BATCH > 0) continue;
      yield batch;
      batch = this.intake.newBatch();
    }
    yield batch;
  }
}

/** Counted first: checking and storing half a million events, only to refuse them, would take a minute. */
function refuseTooMany({ items }: SplitBody): void {
  if (!Iterator.from(items).drop(MAX_EVENTS).next().done)
    throw new InvalidInput('too_large', `a request may hold ${MAX_EVENTS} events at most`);
}

function refuseBrokenDocument({ rejects }: EventBatch, order: number): void {
  const last = rejects.at(-1);
  if (last?.order !== order) return;
  if (last.code !== 'invalid_json' && last.code !== 'too_deep') return;
  const cure =
    last.code === 'invalid_json' ? '; for JSON lines, send Content-Type: application/x-ndjson' : '';
  throw new InvalidInput(last.code, `event ${order - 1}: ${last.reason}${cure}`);
}
