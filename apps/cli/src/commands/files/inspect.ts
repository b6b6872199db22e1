import { once } from 'node:events';
import { readAudienceFile, type ReadOptions } from '#audience-files';
import { recordToJson } from '#bss';
import { warn } from '../../output.js';
import { FileReport } from './file-report.js';
import { readOptionsOf, type ReadFlags } from './flags.js';
import { checkDistinct, withInput } from './input-file.js';

async function printRecords(
  chunks: AsyncIterable<Buffer>,
  options: ReadOptions,
  report: FileReport,
): Promise<void> {
  let printed = 0;
  for await (const batch of readAudienceFile(chunks, { ...options, unchecked: true })) {
    const lines = batch.entries.map((entry) => `${recordToJson(entry)}\n`);
    printed += lines.length;
    if (!process.stdout.write(lines.join(''))) await once(process.stdout, 'drain');
    await report.add(batch);
  }
  if (printed === 0 && report.rejected > 0) throw new Error('no row of the file could be read');
  if (printed === 0) warn('warning: the file holds no user');
}

export async function inspect(file: string, flags: ReadFlags): Promise<void> {
  checkDistinct(file, flags.rejects);
  const report = new FileReport(flags.rejects);
  // A bar would cut into records that are printed on the same terminal.
  await report.run(() =>
    withInput(file, (chunks) => printRecords(chunks, readOptionsOf(flags), report), !process.stdout.isTTY),
  );
}
