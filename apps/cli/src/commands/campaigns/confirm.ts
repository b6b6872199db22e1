import { createInterface } from 'node:readline';

/** Only a typed `yes` will do. The end of the input is a no. */
export async function confirm(question: string): Promise<void> {
  process.stderr.write(`${question} Type yes to go on: `);
  const lines = createInterface({ input: process.stdin, terminal: false });
  const answer = process.stdin.readableEnded ? undefined : await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!process.stdin.isTTY) process.stderr.write('\n');
  if (String(answer?.value).trim().toLowerCase() === 'yes') return;
  throw new Error('not confirmed, so nothing was changed; --yes skips the question');
}
