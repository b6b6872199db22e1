import { bssSegment, checkSegment, type BssSegment } from '#bss';
import { InvalidInput } from '#identity';
import { Batch, type ReadOptions } from '../batch.js';
import { cleanCell, isBlank, parseWholeNumber, ROUNDED } from './cells.js';
import type { Columns, Field } from './columns.js';
import type { Row } from './csv-splitter.js';
import { parseTimestamp } from './dates.js';
import { parseIdCell, RoundingWatch, type Scope } from './id-cell.js';

const SEGMENT_FIELDS: Field[] = ['segment_id', 'segment_code', 'value', 'expiration', 'timestamp'];
const UNNAMED_SEGMENT = [bssSegment({})];

/** Turns the rows of a CSV file, a bare list or a worksheet into entries, one for each ID in a row. */
export class TableReader {
  private readonly watches: RoundingWatch[];
  private readonly describesSegments: boolean;
  private cells: string[] = [];
  /** Exports tend to carry one date on every row. */
  private lastDate = { text: '', seconds: 0 };

  constructor(
    private readonly columns: Columns,
    private readonly options: ReadOptions,
  ) {
    this.watches = columns.ids.map(() => new RoundingWatch());
    this.describesSegments = SEGMENT_FIELDS.some((field) => field in columns.fields);
  }

  read(rows: Row[]): Batch {
    const batch = new Batch(this.columns.names);
    for (const { number, cells } of rows) {
      if (number <= this.columns.headerRow || isBlank(cells) || this.isHeaderAgain(cells)) continue;
      batch.rows++;
      this.cells = cells;
      try {
        this.checkWidth();
        this.readIds(batch, number, this.describesSegments ? [this.segment()] : UNNAMED_SEGMENT);
      } catch (error) {
        batch.reject(number, error, cells);
      }
    }
    return batch;
  }

  /** What can be said only once every row has been seen. */
  end(): Batch[] {
    const { ids, names } = this.columns;
    const warnings = ids.map(({ index }, column) => this.watches[column]!.warning(names[index]!));
    return warnings.filter((text) => text !== undefined).map((text) => Batch.warning(text));
  }

  /** Files that were joined end to end repeat it. */
  private isHeaderAgain(cells: string[]): boolean {
    const { ids, names } = this.columns;
    return ids.every(({ index }) => cleanCell(cells[index]) === names[index]);
  }

  private checkWidth(): void {
    const { cells } = this;
    const width = this.columns.names.length;
    if (cells.length <= width || isBlank(cells.slice(width))) return;
    // With a decimal comma, a rounded ID falls into two cells.
    if (ROUNDED.test(cells.join())) parseIdCell(undefined, cells.join(), this.scopeOf);
    throw new InvalidInput(
      'invalid_row',
      `the row has ${cells.length} cells where ${width} are expected; put quotes around a value that holds the delimiter`,
    );
  }

  /** A bad ID does not cost the row its good ones: an all-zero IDFA beside a Xandr ID is common. */
  private readIds(batch: Batch, row: number, segments: BssSegment[]): void {
    const { ids } = this.columns;
    const before = batch.entries.length;
    let fault: InvalidInput | undefined;
    for (let column = 0; column < ids.length; column++) {
      const { type, index } = ids[column]!;
      const text = cleanCell(this.cells[index]);
      if (text === '') continue;
      try {
        const uid = parseIdCell(type, text, this.scopeOf);
        this.watches[column]!.see(uid.id);
        batch.entries.push({ row, uid, segments, origin: 'row', cells: this.cells });
      } catch (error) {
        if (!(error instanceof InvalidInput)) throw error;
        fault ??= error;
      }
    }
    if (batch.entries.length === before) throw fault ?? new InvalidInput('invalid_row', 'the row has no ID');
    if (fault) throw new InvalidInput(fault.code, `${fault.message} (the row's other IDs were read)`);
  }

  private segment(): BssSegment {
    const code = this.text('segment_code');
    const segment = {
      id: this.number('segment_id'),
      code,
      member_id: code === '' ? 0 : this.number('member_id'),
      expiration: this.number('expiration'),
      timestamp: this.timestamp(),
      value: this.number('value'),
    };
    checkSegment(segment);
    return segment;
  }

  private timestamp(): number {
    const text = this.text('timestamp');
    if (text !== this.lastDate.text)
      this.lastDate = { text, seconds: parseTimestamp(text, this.options.dateOrder) };
    return this.lastDate.seconds;
  }

  private readonly scopeOf = (scope: Scope): string | number | undefined => {
    if (scope === 'member_id') return this.number(scope) || this.options.memberId;
    return this.text(scope) || (scope === 'source' ? this.options.source : this.options.ifaType);
  };

  private number(field: Field): number {
    return parseWholeNumber(field, this.text(field));
  }

  private text(field: Field): string {
    const index = this.columns.fields[field];
    return index === undefined ? '' : cleanCell(this.cells[index]);
  }
}
