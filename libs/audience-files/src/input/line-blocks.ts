import { MAX_LINE_BYTES, MIB } from '#bss';
import { InvalidInput } from '#identity';

const [LF, CR] = [0x0a, 0x0d];
/** Small enough that what is made from a block dies young. */
const BLOCK_BYTES = 64 * 1024;

export function lineTooLong(what: string): InvalidInput {
  return new InvalidInput('too_large', `${what} is longer than ${MAX_LINE_BYTES / MIB} MiB`);
}

function withLineFeeds(bytes: Buffer): Buffer {
  return bytes.includes(CR) ? Buffer.from(bytes.toString('latin1').replace(/\r\n?/g, '\n'), 'latin1') : bytes;
}

/** Cuts whole lines into blocks without copying them. */
function* blocksOf(lines: Buffer): Generator<Buffer> {
  for (let start = 0; start < lines.length;) {
    const from = Math.min(start + BLOCK_BYTES, lines.length - 1);
    const end = lines.indexOf(LF, from) + 1;
    if (end - start > MAX_LINE_BYTES && end - lines.lastIndexOf(LF, from - 1) > MAX_LINE_BYTES + 2)
      throw lineTooLong('a line');
    yield lines.subarray(start, end);
    start = end;
  }
}

/** Cuts text into blocks of whole lines, each line ended by one line feed whatever the file uses. */
export async function* lineBlocks(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let pending: Buffer[] = [];
  let pendingBytes = 0;
  let afterCarriageReturn = false;
  for await (const raw of chunks) {
    if (raw.length === 0) continue;
    const chunk = withLineFeeds(afterCarriageReturn && raw[0] === LF ? raw.subarray(1) : raw);
    afterCarriageReturn = raw.at(-1) === CR;
    const [firstEnd, lastEnd] = [chunk.indexOf(LF) + 1, chunk.lastIndexOf(LF) + 1];
    if (pendingBytes + (firstEnd > 0 ? firstEnd - 1 : chunk.length) > MAX_LINE_BYTES)
      throw lineTooLong('a line');
    if (firstEnd > 0) {
      yield Buffer.concat([...pending, chunk.subarray(0, firstEnd)]);
      yield* blocksOf(chunk.subarray(firstEnd, lastEnd));
      [pending, pendingBytes] = [[], 0];
    }
    pending.push(chunk.subarray(lastEnd));
    pendingBytes += chunk.length - lastEnd;
  }
  if (pendingBytes > 0) yield Buffer.concat([...pending, Buffer.of(LF)]);
}
