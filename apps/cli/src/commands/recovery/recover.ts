import { setTimeout as sleep } from 'node:timers/promises';
import type { ApiClient } from '#api-client';
import { RECOVERY_PATHS, type IncidentKind, type RecoveryReply } from '#contracts';
import { connect } from '../../api.js';
import { formatTable, print, printJson, warn } from '../../output.js';
import { confirm } from '../campaigns/confirm.js';

const POLL_MS = 1000;
/** Queueing every member of every audience is one statement. */
const REPUBLISH_TIMEOUT_MS = 3_600_000;

const REPUBLISH_WARNING =
  "This publishes all that Postgres knows again, and so sends every audience whole, out of Xandr's quota.";

const SENT_AGAIN_WARNING =
  'Users whom lost input had removed rejoin their audiences, unless that input has been sent again. Opt-outs hold.';

const LEFT_TO_DO: Record<IncidentKind, string> = {
  postgres_restored:
    'Send again the files, and the requests and webhooks about contacts, that came after the backup: Kafka never had them. Then run `flightline recover --sent-again`.',
  kafka_lost:
    'Have your producers send again what they wrote to the topics above and Flightline had not yet read.',
  unreadable_batch: 'Have the producer send the records at the offsets above again, in smaller batches.',
  message_too_large: 'Raise max.message.bytes on the topics above, and apply the manifests concerned again.',
};

type Report = RecoveryReply & { service: string; path: string };

function readReports(api: ApiClient): Promise<Report[]> {
  return Promise.all(
    Object.entries(RECOVERY_PATHS).map(async ([service, path]) => ({
      service,
      path,
      ...(await api.call<RecoveryReply>('GET', path, { query: { check: true } })),
    })),
  );
}

async function whenCaughtUp(api: ApiClient): Promise<Report[]> {
  for (let told = ''; ; await sleep(POLL_MS)) {
    const reports = await readReports(api);
    const behind = reports.flatMap(({ service, state }) => (state === 'ready' ? [] : service)).join(', ');
    if (!behind) return reports;
    if (behind !== told)
      warn(`Waiting for ${(told = behind)} to catch up with Kafka. Their logs say what holds them up.`);
  }
}

function describe(reports: Report[]): string {
  const rows = reports.flatMap(({ service, incidents }) =>
    incidents.map(({ kind, topic, noticed_at, times, detail }) => [
      service,
      kind,
      topic,
      noticed_at,
      times,
      detail,
    ]),
  );
  const behind = reports.flatMap(({ service, state }) =>
    state === 'ready' ? [] : `${service} is still catching up.`,
  );
  const found =
    rows.length > 0
      ? formatTable(['SERVICE', 'INCIDENT', 'TOPIC', 'NOTICED', 'TIMES', 'LATEST'], rows)
      : 'No service has noticed a loss.';
  return [found, ...behind].join('\n');
}

export async function recover(options: { yes?: boolean; dryRun?: boolean; json?: boolean }): Promise<void> {
  const api = await connect();
  const reports = await (options.dryRun ? readReports(api) : whenCaughtUp(api));
  (options.json ? warn : print)(describe(reports));
  const kinds = new Set(reports.flatMap(({ incidents }) => incidents.map(({ kind }) => kind)));
  if (!options.dryRun) {
    // After a restore alone the services have sent again what had changed, and the rest would only use up quota.
    const republish = kinds.size === 0 || kinds.has('kafka_lost');
    if (!options.yes) await confirm(republish ? REPUBLISH_WARNING : 'This closes the incidents above.');
    for (const { path, incidents } of reports)
      await api.call('POST', path, {
        json: { close: incidents, republish },
        idleTimeoutMs: REPUBLISH_TIMEOUT_MS,
      });
    warn(
      republish
        ? 'Every audience is on its way to Xandr again; `flightline status` shows how far.'
        : 'All that Kafka had is back in Postgres, and the incidents are closed.',
    );
  }
  for (const kind of kinds) warn(LEFT_TO_DO[kind]);
  if (options.json)
    printJson(reports.map(({ service, state, incidents }) => ({ service, state, incidents })));
}

export async function noteSentAgain(options: { yes?: boolean }): Promise<void> {
  const api = await connect();
  if (!options.yes) await confirm(SENT_AGAIN_WARNING);
  await whenCaughtUp(api);
  await api.call('POST', RECOVERY_PATHS['audience-ingest'], {
    json: { sent_again: true, republish: false },
    idleTimeoutMs: REPUBLISH_TIMEOUT_MS,
  });
  warn('Audiences follow the stored contacts again.');
}
