import type { Writable } from 'node:stream';
import { BssWriter, EXPIRATION, whyNotCarried, type BssFormat, type BssSegment } from '#bss';
import { fromUserKey } from '#identity';
import { carriesStart, toBssSegment, type FiledChange, type SegmentName } from './to-bss-segment.js';

export interface FileRow extends FiledChange {
  user_key: string;
  audience_id: number;
}

export interface FileTotals {
  bytes: number;
  records: number;
  adds: number;
  removals: number;
}

export interface EncodeOptions {
  format: BssFormat;
  segments: ReadonlyMap<number, SegmentName>;
  maxBytes: number;
  nowS: number;
  /** Takes the rows that the format cannot carry, a batch at a time. */
  setAside: (rows: FileRow[]) => Promise<void>;
}

/** Writes rows that come sorted by user as one record a user. Returns undefined if they outgrow `maxBytes`. */
export async function encodeFile(
  batches: AsyncIterable<FileRow[]>,
  destination: Writable,
  { format, segments, maxBytes, nowS, setAside }: EncodeOptions,
): Promise<FileTotals | undefined> {
  const writer = new BssWriter(destination, format);
  const hasStart = carriesStart(format);
  let userKey = '';
  let operations: BssSegment[] = [];
  let removals = 0;

  function endRecord(): void {
    if (operations.length > 0) writer.write(fromUserKey(userKey), operations);
    operations = [];
  }

  function add(row: FileRow): boolean {
    const name = segments.get(row.audience_id);
    if (!name) throw new Error('an audience lost its segment while its changes were being encoded');
    const change = hasStart || row.starts_at_s > nowS ? row : { ...row, starts_at_s: 0 };
    const operation = toBssSegment(change, name, nowS);
    if (!hasStart && operation.timestamp !== 0) return false;
    if (format.kind === 'legacy' && whyNotCarried(format, fromUserKey(row.user_key), [operation]))
      return false;
    if (row.user_key !== userKey) endRecord();
    userKey = row.user_key;
    operations.push(operation);
    if (operation.expiration === EXPIRATION.remove) removals++;
    return true;
  }

  let tooLarge = false;
  for await (const rows of batches) {
    const refused = rows.filter((row) => !add(row));
    if (refused.length > 0) await setAside(refused);
    await writer.drain();
    tooLarge = writer.maxBytes > maxBytes;
    if (tooLarge) break;
  }
  endRecord();
  const { bytes, records, operations: count } = await writer.end();
  return tooLarge ? undefined : { bytes, records, adds: count - removals, removals };
}
