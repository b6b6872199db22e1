import { quote } from '#identity';
import { Batch, unreadable, type ReadOptions } from '../batch.js';
import type { Row } from '../table/csv-splitter.js';
import { findHeader, findList, HEAD_ROWS, noIdColumn } from '../table/find-table.js';
import { TableReader } from '../table/table-reader.js';
import { Archive } from './archive.js';
import { sheetRows } from './sheet-rows.js';
import { openWorkbook, type Workbook } from './workbook.js';

function chooseSheet({ sheets }: Workbook, wanted: string | undefined): Workbook['sheets'][number] {
  const sheet = sheets.find(({ name, isHidden }) =>
    wanted === undefined ? !isHidden : name.toLowerCase() === wanted.toLowerCase(),
  );
  if (!sheet)
    throw unreadable(
      `the workbook has no such sheet; choose with --sheet among ${quote(sheets.map(({ name }) => name))}`,
    );
  return sheet;
}

async function* readSheet(
  batches: AsyncIterable<Row[]>,
  options: ReadOptions,
  cure: string,
): AsyncGenerator<Batch, void> {
  let head: Row[] = [];
  let table: TableReader | undefined;
  const startTable = (): TableReader => {
    const columns = findHeader(head, options) ?? findList(head, options);
    if (!columns) throw noIdColumn(head[0]!.cells.join(), cure);
    return new TableReader(columns, options);
  };
  for await (const rows of batches) {
    if (table) yield table.read(rows);
    else if ((head = head.concat(rows)).length >= HEAD_ROWS) yield (table = startTable()).read(head);
  }
  if (!table && head.length > 0) yield (table = startTable()).read(head);
  yield* table?.end() ?? [];
}

export async function* readWorkbook(
  chunks: AsyncIterable<Buffer>,
  options: ReadOptions,
): AsyncGenerator<Batch, void> {
  const archive = await Archive.open(chunks);
  try {
    const workbook = await openWorkbook(archive);
    const sheet = chooseSheet(workbook, options.sheet);
    const others = workbook.sheets
      .filter((other) => other !== sheet && !other.isHidden)
      .map(({ name }) => name);
    const choice =
      others.length > 0
        ? `only the sheet ${quote(sheet.name)} was read; --sheet chooses among ${quote(others)}`
        : undefined;
    if (choice && options.sheet === undefined) yield Batch.warning(choice);
    yield* readSheet(
      sheetRows(archive.read(sheet.part), workbook),
      options,
      `For a bare list, give --id-type${choice ? `; ${choice}` : ''}.`,
    );
  } finally {
    archive.close();
  }
}
