import { createReadStream } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { ApiError, MAX_EVENT_BYTES, type ApiClient, type EventsReply } from '#contracts';
import { connect } from '../../api.js';
import { EXIT, print, printJson, warn } from '../../output.js';

const REQUEST_BYTES = 1024 * 1024;
const LINE_FEED = 0x0a;
const RETRY_PAUSES_MS = [250, 1000, 3000, 5000];
const MAX_LISTED_REJECTS = 1000;

/** Whole lines, about a request's worth at a time. A line past the size limit is cut, and so rejected. */
async function* bodiesOf(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let pending = Buffer.alloc(0);
  for await (const chunk of source) {
    pending = Buffer.concat([pending, chunk]);
    if (pending.length < REQUEST_BYTES) continue;
    const end = pending.lastIndexOf(LINE_FEED) + 1;
    if (end > 0) yield pending.subarray(0, end);
    pending = pending.subarray(end, end + MAX_EVENT_BYTES * 2);
  }
  if (pending.length > 0) yield pending;
}

/** The server counts events and passes over blank lines; a person wants line numbers. */
function eventLinesOf(body: Buffer, firstLine: number): { lines: number[]; nextLine: number } {
  const rows = body
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '')
    .split('\n');
  const lines = rows.flatMap((row, index) => (/[!-\xff]/.test(row) ? [firstLine + index] : []));
  return { lines, nextLine: firstLine + rows.length - 1 };
}

/** Requests go one after another, so sending one twice leaves the order of events as it was. */
async function post(api: ApiClient, body: Buffer): Promise<EventsReply> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await api.call('POST', '/v1/events', {
        body,
        headers: { 'content-type': 'application/x-ndjson' },
      });
    } catch (error) {
      const pauseMs = RETRY_PAUSES_MS[attempt];
      if (!(error instanceof ApiError && error.isOutage) || pauseMs === undefined) throw error;
      await sleep(pauseMs);
    }
  }
}

export async function send(file: string, options: { json?: boolean }): Promise<void> {
  const api = await connect();
  const result = {
    accepted: 0,
    rejected: [] as { index: number; line: number; reason: string }[],
    rejected_count: 0,
  };
  let firstLine = 1;
  for await (const body of bodiesOf(file === '-' ? process.stdin : createReadStream(file))) {
    const reply = await post(api, body).catch((error: Error) => {
      throw firstLine === 1 ? error : new Error(`${error.message}; the lines before ${firstLine} were sent`);
    });
    const { lines, nextLine } = eventLinesOf(body, firstLine);
    for (const { index, reason } of reply.rejected.slice(0, MAX_LISTED_REJECTS - result.rejected.length)) {
      result.rejected.push({
        index: result.accepted + result.rejected_count + index,
        line: lines[index]!,
        reason,
      });
      warn(`line ${lines[index]}: ${reason}`);
    }
    result.accepted += reply.accepted;
    result.rejected_count += reply.rejected.length + (reply.rejected_unlisted ?? 0);
    firstLine = nextLine;
  }
  if (result.rejected_count > result.rejected.length) warn('and more: `flightline rejects` lists them all');
  if (options.json) printJson(result);
  else print(`${result.accepted} accepted, ${result.rejected_count} rejected`);
  if (result.rejected_count > 0) process.exitCode = EXIT.someRejected;
}
