import { quote, type InvalidInput } from '#identity';
import { unreadable, type ReadOptions } from '../batch.js';
import { cleanCell, isBlank, ROUNDED } from './cells.js';
import { headerScore, readColumns, type Columns } from './columns.js';
import { CsvSplitter, type Row } from './csv-splitter.js';
import { DEVICE_ID, USER_KEY } from './id-cell.js';

/** A title and notes may stand above the header, in this many rows that are not empty. */
export const HEAD_ROWS = 50;
const DELIMITERS = [',', ';', '\t', '|'];
const LONG_ID = /\d{16}|[\da-f]{32}|[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-/i;
const LEGACY_LINE = /^\d+[,;:\t]\S/;
const MAX_COLUMNS = 16_384;

interface Candidate {
  header: Row;
  score: number;
}

function bestHeader(rows: Row[], options: ReadOptions): Candidate | undefined {
  let best: Candidate | undefined;
  for (const header of rows.filter((row) => !isBlank(row.cells)).slice(0, HEAD_ROWS)) {
    // Below a row of data, a cell that says "idfa" is a value.
    if (
      header.cells.length > MAX_COLUMNS ||
      header.cells.some((cell) => LONG_ID.test(cell) && !/\w \w/.test(cell))
    )
      break;
    if (LEGACY_LINE.test(header.cells.slice(0, 2).join())) continue;
    const score = headerScore(header, options);
    if (score > (best?.score ?? 0)) best = { header, score };
  }
  return best;
}

export function findHeader(rows: Row[], options: ReadOptions): Columns | undefined {
  const best = bestHeader(rows, options);
  return best && readColumns(best.header, options);
}

/** The delimiter under which most of the header's names are known; Excel's `sep=` line settles it. */
export function findDelimiter(head: string, options: ReadOptions): string {
  const stated = options.delimiter?.replace(/^(\\t|tab)$/, '\t') ?? /^"?sep=(.)/i.exec(head)?.[1];
  if (stated !== undefined) {
    if (stated.length !== 1 || '"\r\n'.includes(stated))
      throw unreadable(`the delimiter ${quote(stated)} must be one character other than a quote`);
    return stated;
  }
  const ranked = DELIMITERS.map((delimiter) => {
    const rows = new CsvSplitter(delimiter).split(head);
    const best = bestHeader(rows, options);
    const width = (best?.header ?? rows.find((row) => !isBlank(row.cells)))?.cells.length ?? 0;
    return { delimiter, score: best?.score ?? 0, width };
  });
  return ranked.sort((a, b) => b.score - a.score || b.width - a.width)[0]!.delimiter;
}

/** One ID a row and no header. */
export function findList(rows: Row[], { idType, columns = [] }: ReadOptions): Columns | undefined {
  const first = rows.find((row) => !isBlank(row.cells) && !/^sep=/i.test(row.cells[0]!));
  if (!first || columns.length > 0) return undefined;
  const index = first.cells.findIndex((cell) => cleanCell(cell) !== '');
  const id = cleanCell(first.cells[index]);
  if (!isBlank(first.cells.slice(index + 1)) && !ROUNDED.test(first.cells.join())) return undefined;
  if (!idType && DEVICE_ID.test(id))
    throw unreadable(
      `a list of IDs such as ${quote(id)} does not say what devices they are; give --id-type, such as idfa or aaid`,
    );
  if (!idType && !/^\d+(\.0+)?$/.test(id) && !ROUNDED.test(id) && !USER_KEY.test(id)) return undefined;
  const names = [...first.cells.slice(0, index).fill(''), idType ?? 'id'];
  return { headerRow: first.number - 1, names, ids: [{ type: idType, index }], fields: {} };
}

export function noIdColumn(firstRow: string, otherCure: string): InvalidInput {
  return unreadable(
    `no column of IDs was found; the file starts with ${quote(firstRow)}. Name the column xandr_id, idfa, aaid, ifa, external_id or eid, ` +
      `or map its name, as in --column xandr_id=NAME. ${otherCure}`,
  );
}
