import type { Fault } from './fault.js';
import {
  freezeAtRandom,
  freezeInCall,
  killAfterPublishing,
  killAtRandom,
  killBeforeOffsetCommit,
  killInCall,
  newestJobStaysUnused,
  restart,
  scale,
} from './process-faults.js';
import { JOB_FAULTS, REFUSALS, SILENCES } from './xandr-faults.js';

/** Lanes run side by side. Each alone may stop the processes of its service, one fault at a time. */
export interface Lane {
  service?: string;
  /** In every run. */
  core: Fault[];
  /** Only in runs that ask for more faults than the core has. */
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

export const LANES: Lane[] = [
  { service: broker, core: [killAtRandom(broker)], more: [freezeAtRandom(broker), scale(broker)] },
  {
    service: ingest,
    core: [killAtRandom(ingest), killBeforeOffsetCommit(ingest), scale(ingest)],
    more: [killAfterPublishing(ingest), freezeAtRandom(ingest)],
  },
  {
    service: encoder,
    core: [
      killInCall(encoder, 'in an upload', { kind: 'stall_upload' }),
      freezeInCall(
        encoder,
        'with a fresh upload URL',
        { method: 'POST', path: '/batch-segment' },
        newestJobStaysUnused,
      ),
    ],
    more: [
      killAtRandom(encoder),
      killBeforeOffsetCommit(encoder),
      killInCall(encoder, 'between an upload and its reply', { kind: 'hold_reply', path: '/segment-upload' }),
      killInCreate(encoder, 'a segment', '/segment'),
      scale(encoder),
    ],
  },
  {
    service: campaigns,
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
    core: [killInCreate(splits, 'splits', '/budget-splitter', 'PUT')],
    more: [
      killAtRandom(splits),
      killBeforeOffsetCommit(splits),
      freezeInCall(splits, 'between reading and writing', { method: 'GET', path: '/budget-splitter' }),
      scale(splits),
    ],
  },
  { core: [restart('Kafka'), restart('Postgres')], more: [] },
  ...[JOB_FAULTS, REFUSALS, SILENCES].map((core) => ({ core, more: [] })),
];
