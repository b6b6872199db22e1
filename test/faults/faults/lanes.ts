import type { Workload } from '../workload/workload.js';
import { BUCKET_SILENCES, ENCODER_IN_BUCKET } from './bucket-faults.js';
import { onRoute, type Fault } from './fault.js';
import {
  freezeAtRandom,
  freezeInCall,
  killAfterPublishing,
  killAtRandom,
  killBeforeOffsetCommit,
  killInCall,
  newestJobStaysUnused,
  scale,
} from './process-faults.js';
import { failOverSilently, killLeadingBroker, restart } from './server-faults.js';
import { abortTransactions } from './transactions.js';
import { expireTokens, JOB_FAULTS, RARER_JOB_FAULTS, REFUSALS, SILENCES } from './xandr-faults.js';

/** Lanes run side by side. Each alone may stop the processes of its service, one fault at a time. */
export interface Lane {
  service?: string;
  /** Its faults stop no process and no server. */
  isMild?: boolean;
  /** The least time from one of its faults to the next, once each has struck. Events need the cores too. */
  gapMs?: number;
  /** In every run. */
  core: Fault[];
  /** Left out of the short run. */
  more: Fault[];
}

const [broker, ingest, encoder, campaigns, splits] = [
  'auth-broker',
  'audience-ingest',
  'avro-encoder',
  'campaign-sync',
  'splits-manager',
];

function killInCreate(service: string, what: string, path: string, method = 'POST'): Fault {
  return killInCall(service, `between creating ${what} and the reply`, {
    kind: 'hold_reply',
    method,
    path,
    body: '{',
  });
}

const SERVICE_LANES: Lane[] = [
  {
    service: broker,
    gapMs: 45_000,
    core: [killAtRandom(broker)],
    more: [freezeAtRandom(broker), scale(broker)],
  },
  {
    service: ingest,
    gapMs: 30_000,
    core: [killAtRandom(ingest), killBeforeOffsetCommit(ingest), scale(ingest)],
    more: [killAfterPublishing(ingest), freezeAtRandom(ingest)],
  },
  {
    service: encoder,
    gapMs: 10_000,
    core: onRoute(
      'api',
      killInCall(encoder, 'in an upload', { kind: 'stall_upload' }),
      freezeInCall(
        encoder,
        'with a fresh upload URL',
        { method: 'POST', path: '/batch-segment' },
        newestJobStaysUnused,
      ),
    ),
    more: [
      killAtRandom(encoder),
      killBeforeOffsetCommit(encoder),
      ...onRoute(
        'api',
        killInCall(encoder, 'between an upload and its reply', {
          kind: 'hold_reply',
          path: '/segment-upload',
        }),
      ),
      ...ENCODER_IN_BUCKET,
      killInCreate(encoder, 'a segment', '/segment'),
      scale(encoder),
    ],
  },
  {
    service: campaigns,
    gapMs: 20_000,
    core: [
      killInCreate(campaigns, 'a line item', '/line-item'),
      freezeInCall(campaigns, 'between reading and writing', { method: 'GET', path: '/line-item' }),
    ],
    more: [
      killAtRandom(campaigns),
      killBeforeOffsetCommit(campaigns),
      killInCreate(campaigns, 'a profile', '/profile'),
      scale(campaigns),
    ],
  },
  {
    service: splits,
    gapMs: 30_000,
    core: [killInCreate(splits, 'splits', '/budget-splitter', 'PUT')],
    more: [
      killAtRandom(splits),
      killBeforeOffsetCommit(splits),
      freezeInCall(splits, 'between reading and writing', { method: 'GET', path: '/budget-splitter' }),
      scale(splits),
    ],
  },
];

export function allLanes(workload: Workload): Lane[] {
  return [
    ...SERVICE_LANES,
    { gapMs: 60_000, core: [restart('Kafka')], more: [killLeadingBroker] },
    { gapMs: 40_000, core: [restart('Postgres'), failOverSilently], more: [] },
    { isMild: true, core: JOB_FAULTS, more: RARER_JOB_FAULTS },
    { isMild: true, core: REFUSALS, more: [] },
    { isMild: true, core: SILENCES, more: [] },
    // Most of a call's fault is the wait for that call, so several are armed at once.
    ...[REFUSALS, REFUSALS, SILENCES].map((more) => ({ isMild: true, core: [], more })),
    { isMild: true, gapMs: 5000, core: [], more: BUCKET_SILENCES },
    { isMild: true, gapMs: 10_000, core: [abortTransactions(workload)], more: [] },
    // Xandr's limit on logins is not scaled down.
    { isMild: true, gapMs: 90_000, core: [expireTokens], more: [] },
  ];
}
