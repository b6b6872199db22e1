import { RECOVERY_PATHS, type IncidentKind, type RecoveryReply } from '#contracts';
import { eventually } from '../../support/eventually.js';
import type { Stack } from '../../support/stack.js';
import { recoveryReports } from '../verdict/incidents.js';
import { read } from '../verdict/read.js';
import { PATIENCE } from './disaster.js';

const notOver = (reports: unknown): Error =>
  new Error(`Flightline has not caught up: ${JSON.stringify(reports)}`);

/** Resolves once audience-ingest has by itself noticed the loss, and has got over it among the other faults. */
export async function untilRepaired(stack: Stack, kind: IncidentKind): Promise<void> {
  await eventually(async () => {
    const report = await read<RecoveryReply>(stack, RECOVERY_PATHS['audience-ingest']);
    if (report.state !== 'ready' || !report.incidents.some((incident) => incident.kind === kind))
      throw notOver(report);
  }, PATIENCE);
}

/** Once, so give it a lull. A second try would find no incident and send everything, which hides a bad repair. */
export async function recover(stack: Stack, ...flags: string[]): Promise<void> {
  // Each service is asked twice in a row, so that both of its replicas answer.
  await eventually(async () => {
    const reports = [...(await recoveryReports(stack)), ...(await recoveryReports(stack))];
    if (reports.some(({ state }) => state !== 'ready')) throw notOver(reports);
  }, PATIENCE);
  const { code, stderr } = await stack.cli(['recover', '--yes', ...flags]);
  if (code !== 0) throw new Error(`recover failed: ${stderr}`);
}
