import { setTimeout as sleep } from 'node:timers/promises';
import { startStack } from '../../support/stack.js';
import type { Bench } from '../rig/bench.js';
import { cpuSeconds } from '../rig/usage.js';

const SETTLE_MS = 15_000;
const WATCH_MS = 20_000;

/** An empty value gives the production default, in place of the tests' short one. */
const PRODUCTION = {
  FLIGHTLINE_UPLOAD_INTERVAL: '',
  FLIGHTLINE_JOB_POLL_INTERVAL: '',
  FLIGHTLINE_SEGMENT_WARMUP: '',
  FLIGHTLINE_DRIFT_INTERVAL: '',
  FLIGHTLINE_FAILOVER_TIMEOUT: '',
  FLIGHTLINE_TOPIC_PARTITIONS: '',
};

export async function idle({ infrastructure, report }: Bench): Promise<void> {
  const stack = await startStack({ replicas: 1, env: PRODUCTION, infrastructure });
  try {
    await sleep(SETTLE_MS);
    const before = stack.processes().map((service) => ({ service, cpu: cpuSeconds(service.pid!) }));
    await sleep(WATCH_MS);
    const used = before.map(({ service, cpu }) => ({ service, cpu: cpuSeconds(service.pid!) - cpu }));
    for (const { service, cpu } of used) {
      const [name] = service.services;
      if (!(await fetch(`${service.url}/readyz`)).ok)
        throw new Error(`${name} is idle because it is not ready`);
      report.add(`idle: ${name}`, (100_000 * cpu) / WATCH_MS, '% of a core', { atMost: 2 });
    }
  } finally {
    await stack.stop();
  }
}
