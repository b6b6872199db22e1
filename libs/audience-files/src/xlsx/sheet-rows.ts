import { MAX_LINE_BYTES } from '#bss';
import { lineTooLong } from '../input/line-blocks.js';
import type { Row } from '../table/csv-splitter.js';
import { SERIAL_OF_1970 } from '../table/dates.js';
import { workbookTooLarge } from './archive.js';
import type { Workbook } from './workbook.js';
import { TextCollector, walkXml, type Attributes } from './xml.js';

const MAX_COLUMNS = 16_384;
const DAYS_FROM_1900_TO_1904 = 1462;
/** A few bytes of XML can stand for a long shared text, or for thousands of empty cells. */
const MAX_PENDING_SIZE = 4 * MAX_LINE_BYTES;

/** "AB7" is column 27, counting from 0. */
function columnOf(reference: string): number {
  const letters = /^[A-Z]*/.exec(reference)![0];
  return [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

function numberText(text: string, isDate: boolean, workbook: Workbook): string {
  const value = Number(text);
  if (text === '' || !Number.isFinite(value)) return text;
  if (isDate && value >= 1 && value < 3e6) {
    const days = value + (workbook.countsFrom1904 ? DAYS_FROM_1900_TO_1904 : 0) - SERIAL_OF_1970;
    return new Date(Math.round(days * 86_400) * 1000).toISOString();
  }
  // Past 15 digits a number cell cannot be trusted, however many the XML shows; in this form it is refused as an ID.
  return Math.abs(value) >= 1e15 ? value.toExponential(5).toUpperCase() : String(value);
}

function cellText(text: string, { t: type = 'n', s: style = '0' }: Attributes, workbook: Workbook): string {
  if (type === 's') return text === '' ? '' : workbook.strings.get(Number(text));
  if (type === 'b') return text === '1' ? 'TRUE' : 'FALSE';
  return type === 'n' ? numberText(text, workbook.dateStyles[Number(style)] ?? false, workbook) : text;
}

/** Streams a worksheet as the rows that a careful export to CSV would hold. */
export async function* sheetRows(chunks: AsyncIterable<Buffer>, workbook: Workbook): AsyncGenerator<Row[]> {
  const collector = new TextCollector();
  const finished: Row[] = [];
  let row: Row = { number: 0, cells: [] };
  let cell: Attributes = {};
  let [column, rowSize, pendingSize] = [-1, 0, 0];

  function open(name: string, attributes: Attributes): void {
    collector.open(name);
    if (name === 'row')
      [row, column, rowSize] = [{ number: Number(attributes.r) || row.number + 1, cells: [] }, -1, 0];
    if (name === 'c') [cell, column] = [attributes, attributes.r ? columnOf(attributes.r) : column + 1];
  }

  function close(name: string): void {
    collector.close(name);
    if (name === 'row' && row.cells.length > 0) finished.push(row);
    const text = name === 'c' ? cellText(collector.take(), cell, workbook) : '';
    if (text === '') return;
    if (column < row.cells.length || column >= MAX_COLUMNS)
      throw new Error(`a cell of row ${row.number} is out of place`);
    const size = text.length + column - row.cells.length;
    if ((rowSize += size) > MAX_LINE_BYTES) throw lineTooLong(`row ${row.number}`);
    if ((pendingSize += size) > MAX_PENDING_SIZE)
      throw workbookTooLarge('has rows far larger than their XML');
    while (row.cells.length < column) row.cells.push('');
    row.cells.push(text);
  }

  for await (const rows of walkXml(chunks, { open, close, text: (text) => collector.text(text) }, () =>
    finished.splice(0),
  )) {
    pendingSize = 0;
    yield rows;
  }
}
