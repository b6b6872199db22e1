import { ByteQueue, MAX_LINE_BYTES } from '#bss';
import { quote } from '#identity';
import { Batch, unreadable, type Entry, type ReadOptions } from './batch.js';
import { LenientDecoder, toUtf8IfKnown } from './input/encoding.js';
import { lineBlocks } from './input/line-blocks.js';
import { isJsonLines, readJsonLines } from './records/json-lines.js';
import { findLegacyFormat, readLegacyLines, unknownLegacyFormat } from './records/legacy-lines.js';
import { isBlank } from './table/cells.js';
import { CsvSplitter } from './table/csv-splitter.js';
import { findDelimiter, findHeader, findList, HEAD_ROWS, noIdColumn } from './table/find-table.js';
import { TableReader } from './table/table-reader.js';

const HEAD_BYTES = 64 * 1024;
const LEGACY_CURE =
  'For a bare list, give --id-type; for legacy BSS text, --legacy-separators and --legacy-fields as the seat has them.';

/** The first lines, all whole, however long the very first one is. */
async function peekHead(blocks: ByteQueue): Promise<string> {
  let bytes = await blocks.peek(HEAD_BYTES);
  if (!bytes.includes('\n')) bytes = await blocks.peek(MAX_LINE_BYTES + 1);
  const text = new LenientDecoder().decode(bytes);
  let end = 0;
  for (
    let lines = 0, next = text.indexOf('\n');
    next >= 0 && lines < 4 * HEAD_ROWS;
    next = text.indexOf('\n', end)
  ) {
    if (next > end) lines++;
    end = next + 1;
  }
  return text.slice(0, end);
}

async function* readDelimited(
  blocks: ByteQueue,
  decoder: LenientDecoder,
  delimiter: string,
  table: TableReader,
): AsyncGenerator<Batch, void> {
  const splitter = new CsvSplitter(delimiter);
  for await (const block of blocks) yield table.read(splitter.split(decoder.decode(block)));
  splitter.end();
  yield* table.end();
}

async function* readLines(
  blocks: ByteQueue,
  decoder: LenientDecoder,
  isUnicode: boolean,
  options: ReadOptions,
): AsyncGenerator<Batch, void> {
  const head = await peekHead(blocks);
  const lines = head.split('\n').filter((line) => line.trim() !== '');
  if (isJsonLines(lines)) return yield* readJsonLines(blocks, decoder, options);
  const delimiter = findDelimiter(head, options);
  const rows = new CsvSplitter(delimiter).split(head);
  const header = findHeader(rows, options);
  const legacy = header ? undefined : findLegacyFormat(lines, options);
  if (legacy) {
    if (legacy.note) yield Batch.warning(legacy.note);
    return yield* readLegacyLines(blocks, legacy.format, isUnicode, options);
  }
  const columns = header ?? findList(rows, options);
  if (columns) return yield* readDelimited(blocks, decoder, delimiter, new TableReader(columns, options));
  const isWhole = (await blocks.peek(head.length + 1)).length <= head.length;
  if (isWhole && lines.every((line) => isBlank(line.split(delimiter)))) return;
  if (head.includes('\0')) throw unreadable('the file is neither text nor Avro, gzip or .xlsx');
  throw unknownLegacyFormat(lines[0] ?? '', options) ?? noIdColumn(lines[0] ?? '', LEGACY_CURE);
}

function textOutsideAscii({ uid, segments }: Entry): string | undefined {
  return ['id' in uid ? uid.id : '', ...segments.map(({ code }) => code)].find((text) =>
    /\P{ASCII}/u.test(text),
  );
}

/** Reads any of the text formats, telling them apart by their first lines. */
export async function* readText(input: ByteQueue, options: ReadOptions): AsyncGenerator<Batch, void> {
  const { chunks, isKnown } = await toUtf8IfKnown(input, options.encoding);
  const decoder = new LenientDecoder();
  let guessed: string | undefined;
  for await (const batch of readLines(new ByteQueue(lineBlocks(chunks)), decoder, isKnown, options)) {
    // The guess matters only where it touches an ID or a code.
    if (decoder.hasGuessed) guessed ??= batch.entries.map(textOutsideAscii).find(Boolean);
    yield batch;
  }
  if (guessed)
    yield Batch.warning(
      `the file is not UTF-8 and was read as Windows-1252, which gives ${quote(guessed)}; if that is wrong, give --encoding`,
    );
}
