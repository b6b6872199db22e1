import { once } from 'node:events';
import type { RejectsReply, ReplayReply } from '#contracts';
import { connect } from '../../api.js';
import { EXIT, formatTable, print, printJson } from '../../output.js';

const EXPORT_PAGE = 200;

export interface RejectOptions {
  code?: string;
  limit?: string;
  json?: boolean;
}

export async function listRejects({ json, ...query }: RejectOptions): Promise<void> {
  const reply = await (await connect()).call<RejectsReply>('GET', '/v1/rejects', { query });
  if (json) return printJson(reply);
  if (reply.codes.length === 0) return print('No rejects.');
  print(
    formatTable(
      ['CODE', 'COUNT', 'LATEST REASON'],
      reply.codes.map((each) => [each.code, each.count, each.latest_reason]),
    ),
  );
  const rows = reply.rejects.map((each) => [
    each.id,
    each.rejected_at,
    each.origin,
    each.position,
    each.reason,
  ]);
  if (rows.length > 0) print(`\n${formatTable(['ID', 'REJECTED', 'ORIGIN', 'POSITION', 'REASON'], rows)}`);
}

export async function replayRejects(ids: string[], { code, json }: RejectOptions): Promise<void> {
  const body = { code, ids: ids.length > 0 ? ids : undefined };
  const reply = await (
    await connect()
  ).call<ReplayReply>('POST', '/v1/rejects/replay', { json: body, idleTimeoutMs: 0 });
  if (json) printJson(reply);
  else print(`${reply.accepted} accepted, ${reply.still_rejected} still rejected`);
  if (reply.still_rejected > 0) process.exitCode = EXIT.someRejected;
}

/** One input a line, oldest first, to be mended and passed to `send`. */
export async function exportRejects({ code }: RejectOptions): Promise<void> {
  const api = await connect();
  for (let after: number | null = 0; after !== null;) {
    const page: RejectsReply = await api.call('GET', '/v1/rejects', {
      query: { code, after, limit: EXPORT_PAGE },
    });
    for (const { payload } of page.rejects) if (payload !== null) print(payload.replace(/[\r\n]+/g, ' '));
    if (process.stdout.writableNeedDrain) await once(process.stdout, 'drain');
    after = page.next;
  }
}
