import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ApiClient, ApiError, type CommandReply } from '#contracts';
import { warn } from '../../output.js';

const SUBMIT_PATIENCE_MS = 30_000;
const LONGEST_POLL_MS = 2000;
const PROGRESS_MS = 10_000;

function rethrowUnlessOutage(error: unknown): undefined {
  if (error instanceof ApiError && error.isOutage) return undefined;
  throw error;
}

/** The id makes it safe to send again when the reply is lost. */
async function send(api: ApiClient, command: object): Promise<CommandReply> {
  const json = { ...command, id: randomUUID() };
  for (const giveUpAt = Date.now() + SUBMIT_PATIENCE_MS; Date.now() < giveUpAt; await sleep(1000)) {
    const reply = await api
      .call<CommandReply>('POST', '/v1/campaigns/commands', { json })
      .catch(rethrowUnlessOutage);
    if (reply) return reply;
  }
  throw new Error(
    `Flightline does not answer. It may have the command: see \`flightline campaigns --command ${json.id}\``,
  );
}

function progressOf({ objects }: CommandReply): string {
  const pending = objects.filter(({ outcome }) => outcome === 'pending');
  const waiting = pending.find(({ message }) => message);
  const detail = waiting ? ` ${waiting.object}: ${waiting.message}` : '';
  return `${objects.length - pending.length} of ${objects.length} done.${detail}`;
}

/** Resolves when the command has ended, or with how it stands when the time is up. Restarts are waited out. */
export async function carryOut(
  api: ApiClient,
  command: object,
  timeoutSeconds: number,
): Promise<CommandReply> {
  let reply = await send(api, command);
  const giveUpAt = Date.now() + timeoutSeconds * 1000;
  let reportAt = Date.now() + PROGRESS_MS;
  if (reply.status === 'running') warn(`Command ${reply.id} is stored, and goes on if you stop waiting.`);
  for (let pauseMs = 100; reply.status === 'running' && Date.now() < giveUpAt; pauseMs *= 1.2) {
    await sleep(Math.min(pauseMs, LONGEST_POLL_MS));
    reply =
      (await api
        .call<CommandReply>('GET', `/v1/campaigns/commands/${reply.id}`)
        .catch(rethrowUnlessOutage)) ?? reply;
    if (Date.now() < reportAt) continue;
    warn(progressOf(reply));
    reportAt = Date.now() + PROGRESS_MS;
  }
  return reply;
}
