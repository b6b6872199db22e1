import { createInterface } from 'node:readline';

/** One line of standard input. With no output stream, a terminal does not show what is typed. */
export async function readPassword(): Promise<string> {
  const terminal = process.stdin.isTTY === true;
  if (terminal) process.stderr.write('Xandr password: ');
  const lines = createInterface({ input: process.stdin, terminal });
  const { value } = (await lines[Symbol.asyncIterator]().next()) as { value?: string };
  lines.close();
  if (terminal) process.stderr.write('\n');
  if (!value) throw new Error('--password-stdin found no password on standard input');
  return value;
}
