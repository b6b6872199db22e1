import { setTimeout as sleep } from 'node:timers/promises';
import type { FaultRequest } from '#apps/xandr-sandbox';
import { XANDR_TIMEOUT_MS } from '../rig/rig.js';
import { TRAP_MS, whenHit, type Fault } from './fault.js';

type Target = Pick<FaultRequest, 'method' | 'path'>;

const WRITES: Target[] = [
  { method: 'POST', path: '/segment' },
  { method: 'POST', path: '/segment-upload' },
  { method: 'POST', path: '/batch-segment' },
  { method: 'POST', path: '/profile' },
  { method: 'POST', path: '/line-item' },
  { method: 'POST', path: '/targeting-value' },
  { method: 'PUT', path: '/line-item' },
  { method: 'PUT', path: '/insertion-order' },
  { method: 'PUT', path: '/budget-splitter' },
];
const CALLS: Target[] = [...WRITES, {}, { method: 'GET' }];

function onSomeCall(name: string, targets: Target[], request: FaultRequest, lastsMs = 500): Fault {
  return {
    name: `Xandr ${name}`,
    strike: (rig, random) => whenHit(rig, { ...random.pick(targets), ...request }, () => sleep(lastsMs)),
  };
}

const expireTokens: Fault = {
  name: 'Xandr expires its tokens',
  strike: (rig) => rig.stack.sandbox.expireTokens().then(() => true),
};

const reverseJobs: Fault = {
  name: 'Xandr finishes jobs in reverse order',
  async strike({ stack: { sandbox } }) {
    const waiting = async (): Promise<number> =>
      (await sandbox.jobs()).filter(({ phase }) => phase === 'validating').length;
    await sandbox.holdJobs();
    for (const deadline = Date.now() + TRAP_MS; Date.now() < deadline && (await waiting()) < 4;)
      await sleep(200);
    const held = await waiting();
    await sandbox.releaseJobs({ order: 'reverse' });
    return held > 1;
  },
};

export const REFUSALS: Fault[] = [
  expireTokens,
  onSomeCall('throttles with 429', CALLS, { kind: 'throttle', times: 3 }),
  onSomeCall('is overloaded with 503', CALLS, { kind: 'overload', times: 3 }),
  onSomeCall('answers an HTML 502', CALLS, { kind: 'bad_gateway', times: 2 }),
  onSomeCall('answers an error inside a 200', CALLS, {
    kind: 'error_in_200',
    error: 'Service unavailable',
    times: 2,
  }),
];

export const SILENCES: Fault[] = [
  onSomeCall('hangs', CALLS, { kind: 'hang' }, XANDR_TIMEOUT_MS + 500),
  onSomeCall('drops a request', WRITES, { kind: 'drop_request' }),
  onSomeCall('acts and drops the reply', WRITES, { kind: 'drop_reply', times: 2 }),
];

export const JOB_FAULTS: Fault[] = [
  onSomeCall('fails a job half-way', [{}], { kind: 'fail_job' }),
  onSomeCall('says the quota is spent', [{}], { kind: 'spend_quota' }),
  reverseJobs,
];
