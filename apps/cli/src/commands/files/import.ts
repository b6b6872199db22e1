import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { oneAudience, readAudienceFile } from '#audience-files';
import type { ApiClient, ImportReply } from '#contracts';
import { AUDIENCE_KEY, AUDIENCE_KEY_RULE, quote } from '#identity';
import { connect } from '../../api.js';
import { EXIT, print, printJson } from '../../output.js';
import { FileReport, showFindings } from './file-report.js';
import { readOptionsOf, type ReadFlags } from './flags.js';
import { checkDistinct, withInput } from './input-file.js';

export interface ImportFlags extends ReadFlags {
  audience: string;
  remove?: boolean;
  replace?: boolean;
  dryRun?: boolean;
  force?: boolean;
  asOf?: string;
  segment?: string;
  json?: boolean;
}

type Findings = Pick<ImportReply, 'warnings' | 'first_rejected' | 'rejected'>;

function pathOf(file: string, flags: ImportFlags): string {
  const { columns = [], ...options } = readOptionsOf(flags);
  const { dryRun, force, asOf, segment } = flags;
  const mode = flags.replace ? 'replace' : flags.remove ? 'remove' : 'add';
  const fileName = file === '-' ? undefined : basename(file);
  const query = new URLSearchParams(columns.map((column): [string, string] => ['column', column]));
  for (const [name, value] of Object.entries({ mode, dryRun, force, asOf, segment, fileName, ...options })) {
    if (value)
      query.set(
        name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`),
        String(value),
      );
  }
  return `/v1/audiences/${flags.audience}/imports?${query.toString()}`;
}

async function upload(api: ApiClient, file: string, flags: ImportFlags): Promise<ImportReply> {
  const sending = new AbortController();
  try {
    return await withInput(file, (chunks) =>
      api.call<ImportReply>('POST', pathOf(file, flags), {
        body: Readable.from(chunks, { objectMode: false }),
        headers: { 'content-type': 'application/octet-stream' },
        signal: sending.signal,
        // Millions of changes take minutes, in which the service says nothing.
        idleTimeoutMs: 0,
      }),
    );
  } catch (error) {
    // A refusal can come before the file has gone, and the half-sent request would keep the process alive.
    sending.abort();
    throw error;
  }
}

/** The service keeps no rejected row and lists only the first, so the same reader finds them all here. */
async function saveRejects(file: string, flags: ImportFlags, report: FileReport): Promise<void> {
  const options = readOptionsOf(flags);
  // The service takes an external ID with no member for the seat's own, so such a row is not rejected.
  options.memberId ??= 1;
  await withInput(file, async (chunks) => {
    for await (const batch of oneAudience(readAudienceFile(chunks, options), flags.segment))
      await report.add(batch);
  });
}

function checkFlags(file: string, { audience, rejects }: ImportFlags): void {
  if (!AUDIENCE_KEY.test(audience)) throw new Error(`the audience ${quote(audience)} ${AUDIENCE_KEY_RULE}`);
  checkDistinct(file, rejects);
  if (rejects !== undefined && (file === '-' || statSync(file, { throwIfNoEntry: false })?.isFIFO()))
    throw new Error('--rejects reads the file a second time, so it needs a file and not a pipe');
}

export async function importFile(file: string, flags: ImportFlags): Promise<void> {
  checkFlags(file, flags);
  const api = await connect();
  const report = new FileReport(flags.rejects);
  const show = async ({ warnings, first_rejected, rejected }: Findings): Promise<void> => {
    if (rejected > 0 && flags.rejects !== undefined) await saveRejects(file, flags, report);
    showFindings(warnings, first_rejected, rejected, flags.rejects);
  };
  try {
    const reply = await upload(api, file, flags).catch(async (error: { problem?: Partial<Findings> }) => {
      if (error.problem?.first_rejected) await show(error.problem as Findings);
      throw error as Error;
    });
    await show(reply);
    printCounts(reply, flags);
  } finally {
    await report.save();
  }
}

function printCounts(
  { audience, added, removed, unchanged, rejected }: ImportReply,
  flags: ImportFlags,
): void {
  if (rejected > 0) process.exitCode = EXIT.someRejected;
  const counts = { added, removed, unchanged, rejected };
  if (flags.json) return printJson(counts);
  const words = Object.entries(counts).map(([name, count]) => `${count.toLocaleString('en-US')} ${name}`);
  print(`${audience}: ${words.join(', ')}${flags.dryRun ? ' (a dry run: nothing was changed)' : ''}`);
}
