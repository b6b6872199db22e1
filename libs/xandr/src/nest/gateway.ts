import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Database } from '#database';
import { Background, InjectSettings, Log, Metrics } from '#service';
import { PostgresCallSlots } from '../call-slots.js';
import { XandrClient } from '../client.js';
import type { AttemptReport } from '../options.js';
import type { XandrSettings } from './settings.js';

function reporter(metrics: Metrics, log: Log): (report: AttemptReport) => void {
  const calls = metrics.counter({
    name: 'flightline_xandr_calls_total',
    help: 'Requests sent to Xandr, retries included.',
    labels: ['endpoint', 'method', 'outcome'],
  });
  const durations = metrics.histogram({
    name: 'flightline_xandr_call_duration_seconds',
    help: 'Time that Xandr took to answer.',
    labels: ['endpoint'],
    buckets: [0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 600],
  });
  return ({ seconds, ...labels }) => {
    calls.inc(labels);
    durations.observe({ endpoint: labels.endpoint }, seconds);
    log.debug({ ...labels, ms: Math.round(seconds * 1000) }, 'called Xandr');
  };
}

/** A service's way to Xandr, with its call slots and metrics, and as yet without a session. */
@Injectable()
export class XandrGateway implements OnApplicationShutdown {
  readonly anonymous: XandrClient;
  private readonly slots: PostgresCallSlots;

  constructor(
    @InjectSettings() settings: XandrSettings,
    database: Database,
    background: Background,
    metrics: Metrics,
    log: Log,
  ) {
    this.slots = new PostgresCallSlots({
      connectionString: database.options.url,
      application_name: 'flightline xandr slots',
    });
    this.anonymous = new XandrClient({
      apiUrl: settings.XANDR_API_URL,
      memberId: settings.XANDR_MEMBER_ID,
      timeoutMs: settings.FLIGHTLINE_XANDR_TIMEOUT,
      slots: this.slots,
      shutdown: background.signal,
      onAttempt: reporter(metrics, log),
    });
  }

  onApplicationShutdown(): Promise<void> {
    return this.slots.close();
  }
}
